// Another program, fed through its standard input. No shell is involved.
#pragma once

#include <sys/types.h>

#include <cstdio>
#include <memory>
#include <string>
#include <vector>

#include "terrazzo/io/file.h"

namespace terrazzo {

// Each function throws Error, with what the program said if it failed.
class ChildProcess {
 public:
  // Where a program says why it failed: before the effects, or after its log.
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
  int waitForEnd();
  std::string causeOfFailure() const;

  std::string program_;
  Cause cause_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> messages_;  // in a file, so that the program never waits on a reader
  int input_ = -1;
  pid_t id_ = 0;
};

}  // namespace terrazzo
