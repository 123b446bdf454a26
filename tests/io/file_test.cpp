#include "terrazzo/io/file.h"

#include <sys/stat.h>
#include <unistd.h>

#include <csignal>

#include "support/files.h"
#include "support/matchers.h"
#include "terrazzo/io/support/child_process.h"
#include "terrazzo/io/support/json.h"
#include "terrazzo/io/support/text.h"

namespace {
bool isSyncFailing = false;
}

// This takes the place of the C library's function in the whole test program.
extern "C" int fsync(int /*descriptor*/) {
  if (isSyncFailing) errno = EIO;
  return isSyncFailing ? -1 : 0;
}

namespace terrazzo::test {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;
using testing::EndsWith;
using testing::HasSubstr;

TEST(File, StaysReadableAfterARelease) {
  const TemporaryFolder folder;
  const std::string content(20000, 'x');
  const InputFile file(folder.write("new földer/a b.bin", content));
  file.release(file.bytes().subspan(100));
  EXPECT_EQ(asText(file.bytes()), content);
}

TEST(File, SaysWhyItCannotBeRead) {
  const TemporaryFolder folder;
  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  const auto errorFor = [](const fs::path& path) { return errorOf([&] { const InputFile file(path); }); };
  EXPECT_THAT(errorFor(folder / "none"), EndsWith("none: cannot open: No such file or directory"));
  EXPECT_THAT(errorFor(folder.path()), HasSubstr("is a folder"));
  EXPECT_THAT(errorFor(folder / "pipe"), HasSubstr("not a regular file"));
}

TEST(File, ReplacesTheOlderOneOnlyOnceItIsOnTheDisk) {
  const TemporaryFolder folder;
  const fs::path path = folder.write("a", "old");
  isSyncFailing = true;
  EXPECT_THAT(errorOf([&] { writeFile(path, asBytes("new")); }), HasSubstr("a: cannot write"));
  isSyncFailing = false;
  EXPECT_EQ(asText(InputFile(path).bytes()), "old");
}

TEST(ChildProcess, ALostStatusIsNoSuccess) {
  const auto before = std::signal(SIGCHLD, SIG_IGN);
  EXPECT_THAT(errorOf([] { ChildProcess("false", {}).finish(); }), HasSubstr("cannot tell whether false succeeded"));
  std::signal(SIGCHLD, before);
}

TEST(File, AnUnfinishedWriteLeavesTheOlderFileAndNothingElse) {
  const TemporaryFolder folder;
  const fs::path path = folder.write("a", "old");
  OutputFile(path).write(asBytes("new"));
  EXPECT_EQ(asText(InputFile(path).bytes()), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 1);
}

TEST(File, AFailedRenamePutsBackTheFilesThatWereReplaced) {
  const TemporaryFolder folder;
  const fs::path image = folder.write("image", "old");
  {
    OutputFile file(folder / "model");
    file.writeBeside("image", asBytes("new"));
    file.writeBeside("other", asBytes("new"));
    fs::create_directory(folder / "model");
    EXPECT_THAT(errorOf([&] { file.commit(); }), HasSubstr("model: cannot write"));
  }
  EXPECT_EQ(asText(InputFile(image).bytes()), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 2);
}

TEST(File, AReplacedFileKeepsItsPermissions) {
  const TemporaryFolder folder;
  const fs::path path = folder.write("a", "old");
  fs::permissions(path, fs::perms::owner_all);
  writeFile(path, asBytes("new"));
  EXPECT_EQ(asText(InputFile(path).bytes()), "new");
  EXPECT_EQ(fs::status(path).permissions(), fs::perms::owner_all);
}

TEST(Text, EveryEncodingGivesTheSameUtf8) {
  for (const std::string_view bytes :
       {"aé😀"sv, "\xEF\xBB\xBF\x61é😀"sv, "\xFF\xFE\x61\0\xE9\0\x3D\xD8\0\xDE"sv, "\x61\0\xE9\0\x3D\xD8\0\xDE"sv,
        "\xFE\xFF\0\x61\0\xE9\xD8\x3D\xDE\0"sv, "\0\x61\0\xE9\xD8\x3D\xDE\0"sv}) {
    EXPECT_EQ(DecodedText(asBytes(bytes)).view(), "aé😀");
  }
}

TEST(Text, SplitsLinesAndWords) {
  std::string_view text = "a\r\n\nb\r \tc  d";
  for (const char* line : {"a", "", "b"}) EXPECT_EQ(takeLine(text), line);
  for (const char* word : {"c", "d", ""}) EXPECT_EQ(takeWord(text), word);
  EXPECT_EQ(trim("\t a b\r\n"), "a b");
  EXPECT_EQ(lowerCase("Éa.PLY"), "Éa.ply");
}

TEST(Text, NumbersAreWholeWords) {
  EXPECT_EQ(parseNumber("+1.5E2"), 150);
  EXPECT_EQ(parseNumber("-inf"), -kInfinity);
  EXPECT_EQ(parseInteger("-12"), -12);
  for (const char* word : {"", "1,5", "1x", "+-1"}) EXPECT_FALSE(parseNumber(word)) << word;
  for (const char* word : {"1.5", "99999999999999999999"}) EXPECT_FALSE(parseInteger(word)) << word;
}

TEST(Text, AnExcerptIsOneShortLineOfWholeCharacters) {
  EXPECT_EQ(excerpt("a\nb\x1B"), "'a?b?'");
  EXPECT_EQ(excerpt(std::string(59, 'x') + "é"), "'" + std::string(59, 'x') + "...'");
}

TEST(Json, SyntaxErrorsHaveAPlace) {
  const auto errorFor = [](const std::string& text) { return errorOf([&] { parseJson(asBytes(text)); }); };
  EXPECT_THAT(errorFor("{\n\"é\": ?}"), HasSubstr("line 2, column 6"));
  EXPECT_THAT(errorFor(" \n"), HasSubstr("is empty"));
  EXPECT_THAT(errorFor("1e999"), HasSubstr("too large"));
  EXPECT_THAT(errorFor(std::string(100000, '[')), HasSubstr("nested more than 256"));
  EXPECT_EQ(errorFor(R"("\")" + std::string(300, '[') + '"'), "no error");
}

TEST(Json, FieldsNameThePathToAWrongValue) {
  const Json json = parseJson(asBytes(R"({"frames": [{"w": 800.0, "h": "600", "cx": null, "k": [1, 2.5]}]})"));
  const JsonField frame = JsonField(json)["frames"].items(1)[0];
  EXPECT_EQ(frame["w"].integer(1, 800), 800);
  EXPECT_FALSE(frame.find("cx"));
  EXPECT_EQ(frame["k"].numbers(2), (std::vector{1.0, 2.5}));
  EXPECT_EQ(errorOf([&] { frame["h"].number(); }), "frames[0].h must be a number, not a string");
  EXPECT_EQ(errorOf([&] { frame["cy"]; }), "frames[0].cy is missing");
  EXPECT_EQ(errorOf([&] { frame["k"].numbers(3); }), "frames[0].k must have 3 items, not 2");
  EXPECT_THAT(errorOf([&] { frame["w"].integer(1, 799); }), HasSubstr("from 1 to 799"));
}

TEST(Json, AKeyOfTheFileCannotBreakTheLineOfAMessage) {
  const Json json = parseJson(asBytes(R"({"two\nlines": []})"));
  EXPECT_EQ(errorOf([&] { JsonField(json)["two\nlines"].string(); }), "'two?lines' must be a string, not an array");
}

}  // namespace
}  // namespace terrazzo::test
