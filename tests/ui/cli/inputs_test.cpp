// Files, pipes, folders and @index files.
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include "ravel/limits.hpp"
#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;

class Inputs : public CliTest {
 protected:
  // `folder`/@0 to @`depth - 1` each list the next `copies` times, and the last lists a test.
  static void write_chain(const std::string& folder, std::size_t depth, int copies) {
    write(folder + "/t", small_test("Deep"));
    for (std::size_t level = 0; level < depth; ++level) {
      std::string lines;
      for (int copy = 0; copy < copies; ++copy) lines += level + 1 < depth ? fmt::format("@{}\n", level + 1) : "t\n";
      write(fmt::format("{}/@{}", folder, level), lines);
    }
  }
};

TEST_F(Inputs, AFolderIsWalkedInOrderAndOnce) {
  write("d/b/z.LITMUS", small_test("B"));
  write("d/c.litmus", small_test("C"));
  write("d/a.litmus", small_test("A"));
  write("d/notes.txt", "not a test");
  write("elsewhere/t.litmus", small_test("Linked"));
  fs::create_directory_symlink("..", "d/b/up");
  fs::create_directory_symlink("../elsewhere", "d/link");
  const Finished run = ravel({"d"});
  EXPECT_EQ(run.status, 0) << run.err;
  EXPECT_THAT(test_names(run.out), ElementsAre("A", "B", "C", "Linked"));
}

TEST_F(Inputs, IndexEntriesAreRelativeToTheirIndex) {
  write("d/one test", small_test("One"));
  write("d/sub/two", small_test("Two"));
  write("d/folder/3.litmus", small_test("Three"));
  write("d/sub/@inner", "two\n../folder");
  write("d/@all", "\xef\xbb\xbf# comment\r\n\r\n  one test \t\r\nsub/@inner\r\nsub/@inner\r\n" +
                      fs::absolute("d/sub/two").string());
  const Finished run = ravel({"d/@all"});
  EXPECT_EQ(run.status, 0) << run.err;
  EXPECT_THAT(test_names(run.out), ElementsAre("One", "Two", "Three", "Two", "Three", "Two"));
}

TEST_F(Inputs, IndexesNestUpToTheLimit) {
  write_chain("d", kMaxNesting, 1);
  EXPECT_THAT(test_names(ravel({"d/@0"}).out), ElementsAre("Deep"));
}

TEST_F(Inputs, ATestMayComeThroughAPipe) {
  int ends[2];
  ASSERT_EQ(pipe2(ends, O_CLOEXEC), 0);
  start({"/dev/stdin"}, {.in = ends[0]});
  for (const char byte : small_test("Piped")) {
    ASSERT_EQ(::write(ends[1], &byte, 1), 1);
    usleep(200);
  }
  close(ends[0]);
  close(ends[1]);
  EXPECT_THAT(test_names(finish().out), ElementsAre("Piped"));
}

TEST_F(Inputs, ABadInputIsReportedAndTheOthersRun) {
  write("good", small_test("Good"));
  write("bad", "AArch64 Bad\n{}\n P0 ;\n FROB W0 ;\nexists (0:X0=0)\n");
  write("fault", "AArch64 Fault\n{}\n P0 ;\n LDR W0,[X1] ;\nexists (0:X0=0)\n");
  write("huge", small_test("Huge") + std::string(kMaxFileBytes, ' '));
  write("empty/readme", "");
  fs::create_directory("pipes");
  ASSERT_EQ(mkfifo("pipes/p.litmus", 0600), 0);
  write("@blank", "# nothing\n");
  write("@missing", "# first\n  nowhere\n");
  write("@ping", "@pong\n");
  write("@pong", "\n./@ping\n");
  std::string prose;
  for (int line = 0; line < 2000; ++line) prose += "word\n";
  write("@prose", prose);
  write_chain("deep", kMaxNesting + 1, 1);
  write_chain("wide", 60, 2);

  const std::pair<std::string, std::string> cases[] = {
      {"bad", "bad:4:2: error: "},
      {"fault", "fault:4:2: error: "},
      {"absent", "absent: error: cannot read the file: No such file"},
      {"", ": error: cannot read the file"},
      {"new\nline", "new?line: error: "},
      {"huge", "huge: error: the file is larger than the limit"},
      {"/dev/zero", "/dev/zero: error: the file is larger than the limit"},
      {"empty", "empty: error: the folder holds no *.litmus file"},
      {"pipes", "pipes/p.litmus: error: not a regular file"},
      {"@absent", "@absent: error: cannot read the file"},
      {"@blank", "@blank: error: the index lists nothing"},
      {"@missing", "@missing:2:3: error: cannot read 'nowhere'"},
      {"@ping", "@pong:2:1: error: index './@ping' includes itself"},
      {"@prose", "limit of 1000 bad entries"},
      {"deep/@0", "deep/@99:1:1: error: index files nest deeper"},
      {"wide/@0", "wide/@0: error: it lists more than the limit"},
  };
  for (const auto& [path, expected] : cases) {
    SCOPED_TRACE(path);
    const Finished run = ravel({"good", path, "good"});
    EXPECT_EQ(run.status, 2);
    EXPECT_THAT(run.err, HasSubstr(expected));
    EXPECT_THAT(test_names(run.out), ElementsAre("Good", "Good"));
  }
}

}  // namespace
}  // namespace ravel::cli
