// Another program, fed through its standard input. No shell is involved.
#pragma once

#include <sys/types.h>

#include <cstdio>
#include <functional>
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

  // Whether the standard output joins the messages of the standard error, or is data for read().
  enum class Output { Messages, Data };

  // `program` is looked for on the PATH.
  ChildProcess(std::string program, std::vector<std::string> arguments, Cause cause = Cause::FirstLine,
               Output output = Output::Messages);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();  // kills a program that has not finished

  void write(ByteView bytes);

  // Fills `bytes` from the standard output, and returns how many there were. They are fewer only at its end.
  size_t read(std::span<uint8_t> bytes);

  // Passes each line of the messages to `onLine` as it comes, and calls `onWait` several times a second, until the
  // program ends. finish() then says how it ended.
  void follow(const std::function<void(std::string_view)>& onLine, const std::function<void()>& onWait);

  // Ends the input, and waits for the program to end.
  void finish();

  // The line of the messages that `cause` names, or an empty string if there are none.
  std::string message() const;

 private:
  int spawn(std::vector<std::string>& arguments, int input, Output output);
  bool hasEnded() const;
  std::optional<int> waitForEnd();  // empty if the status is lost

  std::string program_;
  Cause cause_;
  // The output goes to a file, since a full pipe would block the program.
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> messages_;
  int input_ = -1;
  pid_t id_ = 0;
};

}  // namespace terrazzo
