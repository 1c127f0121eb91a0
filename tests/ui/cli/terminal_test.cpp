// The progress bar, on a pseudo-terminal.
#include <pty.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;

// What is left on a screen that has been sent `bytes`.
std::string screen_after(std::string_view bytes) {
  constexpr std::string_view kEraseToEnd = "\x1b[K";
  std::string screen;
  std::string line;
  std::size_t column = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    if (bytes.substr(i).starts_with(kEraseToEnd)) {
      line.resize(column);
      i += kEraseToEnd.size() - 1;
    } else if (bytes[i] == '\r') {
      column = 0;
    } else if (bytes[i] == '\n') {
      screen += std::exchange(line, "") + '\n';
    } else {
      line.replace(column++, 1, 1, bytes[i]);
    }
  }
  return screen + line;
}

class Terminal : public CliTest {
 protected:
  // Everything that the program sends to a terminal that is both its output streams.
  std::string transcript(const Words& arguments, unsigned short columns, const char* kind = "xterm") {
    setenv("TERM", kind, 1);
    int ours = -1;
    int theirs = -1;
    const winsize size = {.ws_row = 24, .ws_col = columns};
    if (openpty(&ours, &theirs, nullptr, nullptr, &size) != 0) throw std::runtime_error("no pseudo-terminal");
    start(arguments, {.out = theirs, .err = theirs});
    close(theirs);
    std::string bytes;
    std::array<char, 4096> block{};
    for (ssize_t count = 0; (count = ::read(ours, block.data(), block.size())) > 0;) {
      bytes.append(block.data(), static_cast<std::size_t>(count));
    }
    finish();
    close(ours);
    return bytes;
  }

  void SetUp() override {
    CliTest::SetUp();
    write("small", small_test("Small"));
    write("endless", endless_test("Endless"));
  }
};

TEST_F(Terminal, TheBarShowsProgressAndLeavesNoTrace) {
  for (const std::string format : {"log", "json"}) {
    SCOPED_TRACE(format);
    const std::string bytes =
        transcript({"--format", format, "--jobs", "1", "--timeout", "0.6", "small", "endless", "small"}, 80);
    EXPECT_THAT(bytes, ContainsRegex(R"(\[#+\.+\] 1/3 tests, [0-9.]+[kM]? states, [0-9.]+ s)"));
    EXPECT_LT(bytes.find("Small"), bytes.rfind("1/3 tests")) << "results appear as they become ready";
    const std::string screen = screen_after(bytes);
    EXPECT_THAT(screen, testing::Not(ContainsRegex("/3 tests|#\\.")));
    EXPECT_THAT(screen, HasSubstr("\nendless: warning: "));
    EXPECT_THAT(screen, testing::EndsWith(format == "log" ? ravel({"small"}).out : "}\n]}\n"));
  }
}

TEST_F(Terminal, TheBarFitsANarrowWindow) {
  EXPECT_THAT(transcript({"--timeout", "0.6", "endless"}, 10), HasSubstr("\r0/1 tests\x1b[K"));
}

TEST_F(Terminal, ADumbTerminalGetsNoBar) {
  EXPECT_THAT(transcript({"--timeout", "0.4", "endless"}, 80, "dumb"), testing::Not(HasSubstr("\x1b")));
}

}  // namespace
}  // namespace ravel::cli
