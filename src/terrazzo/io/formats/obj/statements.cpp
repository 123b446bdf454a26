#include "terrazzo/io/formats/obj/statements.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::obj {

void forEachStatement(ByteView bytes, const std::function<void(std::string_view, std::string_view)>& handle) {
  const DecodedText decoded(bytes);
  std::string joined;
  size_t lineNumber = 0;
  for (std::string_view text = decoded.view(); !text.empty();) {
    std::string_view line = trim(takeLine(text));
    ++lineNumber;
    if (line.empty() || line.starts_with('#')) continue;
    if (line.ends_with('\\')) {
      for (joined = line; joined.ends_with('\\'); ++lineNumber) {
        joined.back() = ' ';
        joined += trim(takeLine(text));
      }
      line = joined;
    }
    try {
      const std::string_view keyword = takeWord(line);
      handle(keyword, trim(line));
    } catch (const Error& error) {
      throw Error(fmt::format("line {}: {}", lineNumber, error.what()));
    }
  }
}

Numbers parseNumbers(std::string_view arguments, size_t fewest) {
  Numbers numbers;
  for (std::string_view word; !(word = takeWord(arguments)).empty() && !word.starts_with('#');) {
    const bool windowsNan = word.find("1.#") <= 1;  // as in -1.#IND00
    if (!windowsNan && word != withoutComment(word)) arguments = {};
    const std::optional<double> number = parseNumber(windowsNan ? "nan" : withoutComment(word));
    if (!number) throw Error(fmt::format("{} is not a number", excerpt(word)));
    if (numbers.count < numbers.values.size()) numbers.values[numbers.count++] = *number;
  }
  if (numbers.count < fewest) throw Error(fmt::format("has {} of the {} numbers needed", numbers.count, fewest));
  return numbers;
}

}  // namespace terrazzo::obj
