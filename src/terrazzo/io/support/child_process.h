// Another program, fed through its standard input. No shell is involved.
#pragma once

#include <sys/types.h>

#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "terrazzo/io/file.h"

namespace terrazzo {

// Each function throws Error. If the program failed, the message quotes its output.
class ChildProcess {
 public:
  // Which line of the program's output says why it failed.
  enum class Cause { FirstLine, LastLine };

  // `program` is looked for on the PATH.
  ChildProcess(std::string program, std::vector<std::string> arguments, Cause cause = Cause::FirstLine);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();  // kills a program that has not finished

  void write(ByteView bytes);

  // Ends the input, and waits for the program to end.
  void finish();

 private:
  int spawn(std::vector<std::string>& arguments, int input);
  std::optional<int> waitForEnd();  // empty if the status is lost
  std::string causeOfFailure() const;

  std::string program_;
  Cause cause_;
  // The output goes to a file, since a full pipe would block the program.
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> messages_;
  int input_ = -1;
  pid_t id_ = 0;
};

}  // namespace terrazzo
