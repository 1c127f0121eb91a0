// Commands, options and what a mistake in them gets.
#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

using testing::HasSubstr;
using Usage = CliTest;

struct Case {
  Words arguments;
  std::string expected;
};

TEST_F(Usage, GoodCommandLinesPrintOnlyToStandardOutput) {
  write("t", small_test("T"));
  write("--help", small_test("Dashed"));
  const Case cases[] = {
      {{"--help"}, "ravel models"},
      {{"run", "-h"}, "--max-memory SIZE"},
      {{"models", "--help"}, "Usage: ravel models"},
      {{"--version"}, "ravel 0."},
      {{"models"}, "flat            AArch64 (default), ARM, RISC-V (default)\n"},
      {{"models"}, "flowing         AArch64, ARM\n"},
      {{"models"}, "pop             AArch64, ARM\n"},
      {{"models"}, "power           POWER\n"},
      {{"models"}, "tso             RISC-V, x86 (default)\n"},
      {{"models"}, "sc              AArch64, ARM, POWER, RISC-V, x86\n"},
      {{"t", "--model", "flowing", "--topology", "[0, 1]", "--write-subsumption"}, "Model flowing\n"},
      {{"t", "--write-subsumption", "--model", "pop"}, "Model pop\n"},
      {{"t"}, "States 4\n"},
      {{"run", "t"}, "States 4\n"},
      {{"t", "--model", "flat", "--jobs=3", "--timeout", "30.5", "--unroll", "200"}, "States 4\n"},
      {{"--max-memory", "1.5g", "--timeout=1e30", "--format", "log", "t"}, "States 4\n"},
      {{"--max-memory", "512MiB", "--no-reduce", "t"}, "States 4\n"},
      {{"run", "--", "--help"}, "Test Dashed"},
  };
  for (const Case& row : cases) {
    SCOPED_TRACE(testing::PrintToString(row.arguments));
    const Finished run = ravel(row.arguments);
    EXPECT_EQ(run.status, 0);
    EXPECT_THAT(run.out, HasSubstr(row.expected));
    EXPECT_EQ(run.err, "");
  }
}

TEST_F(Usage, MistakesSayWhatWouldWork) {
  write("t", small_test("T"));
  write("ppc", "PPC T {} P0; li r1,1; exists (0:r1=1)");
  write("arm", "ARM T {} P0; MOV R1,#1; exists (0:R1=1)");
  const Case cases[] = {
      {{}, "Usage:"},
      {{"run"}, "expected a litmus file"},
      {{"rnu"}, "neither a command nor a file"},
      {{"models", "t"}, "takes no arguments"},
      {{"t", "--job", "2"}, "unknown option '--job'; expected --jobs\n"},
      {{"t", "--zoo"}, "unknown option '--zoo'; expected --model, --include"},
      {{"t", "-x"}, "unknown option '-x'"},
      {{"t", "--jobs"}, "'--jobs' is missing"},
      {{"t", "--stats=yes"}, "does not take any arguments"},
      {{"t", "--jobs", "0"}, "from 1 to 1024"},
      {{"t", "--jobs", "-1"}, "from 1 to 1024"},
      {{"t", "--jobs", "2x"}, "from 1 to 1024"},
      {{"t", "--jobs", "99999999999999999999"}, "from 1 to 1024"},
      {{"t", "--unroll", "201"}, "from 0 to 200"},
      {{"t", "--timeout", "0"}, "seconds above 0"},
      {{"t", "--timeout", "nan"}, "seconds above 0"},
      {{"t", "--timeout", "5m"}, "seconds above 0"},
      {{"t", "--max-memory", "0"}, "such as 512M"},
      {{"t", "--max-memory", "G"}, "such as 512M"},
      {{"t", "--max-memory", "1Q"}, "such as 512M"},
      {{"t", "--model", "round"}, "one of: flat"},
      {{"t", "--topology", "[0,1]"}, "--topology needs --model flowing"},
      {{"t", "--model", "pop", "--topology", "[0,1]"}, "--topology needs --model flowing"},
      {{"t", "--model", "flowing", "--topology", "[0,1"}, "such as '[[0,1],2]', but it ends too soon"},
      {{"t", "--model", "flowing", "--topology", "0,1"}, "items must be within brackets"},
      {{"t", "--model", "flowing", "--topology", "[0,0]"}, "thread 0 is named twice"},
      {{"t", "--model", "flowing", "--topology", "[0,2]"}, "thread 1 is missing"},
      {{"t", "--model", "flowing", "--topology", "[0,16]"}, "a thread from 0 to 15"},
      {{"t", "--model", "flowing", "--topology", "[[0,1],2]"}, "the test has 2 threads, but the topology has 3"},
      {{"t", "--write-subsumption"}, "needs --model flowing or --model pop"},
      {{"t", "--model", "sc", "--write-subsumption"}, "needs --model flowing or --model pop"},
      {{"t", "--model", "power"},
       "'power' does not take AArch64 programs; give --model one of: flat, iflat, flowing, pop, sc"},
      {{"ppc", "--model", "flat"}, "'flat' does not take POWER programs; give --model one of: power, sc"},
      {{"--model", "flat", "ppc"}, "does not take POWER programs; give --model one of: power, sc"},
      {{"--model", "power.cat", "arm"}, "does not take ARM programs; give --model one of: flat, flowing, pop, sc"},
      {{"t", "--format", "\x1b[2J"}, "'?[2J' for --format; expected log or json"},
  };
  for (const Case& row : cases) {
    SCOPED_TRACE(testing::PrintToString(row.arguments));
    const Finished run = ravel(row.arguments);
    EXPECT_EQ(run.status, 2);
    EXPECT_EQ(run.out, "");
    EXPECT_THAT(run.err, HasSubstr(row.expected));
  }
}

}  // namespace
}  // namespace ravel::cli
