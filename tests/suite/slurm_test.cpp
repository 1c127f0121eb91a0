// --slurm against stand-ins for Slurm's commands, for the mishaps that a real cluster does not have on demand.
#include <csignal>
#include <cstdlib>

#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

// Runs the tasks at once. The file "mishap" is for one call, and "always" for all.
constexpr const char* kSbatch = R"(#!/bin/bash
echo "sbatch $*" >>calls
cat >script
mishap=$(cat mishap always 2>/dev/null; rm -f mishap)
[[ $mishap == unreachable ]] && echo 'Unable to contact slurm controller' >&2 && exit 1
for word; do [[ $word == --output=* ]] && output=${word#*=}; done
case $mishap in
  pending) echo '0 PENDING' >queue ;;
  killed) echo '0 OUT_OF_MEMORY' >queue; output=${output//%%/%}; echo 'slurmstepd: oom-kill' >>"${output/\%a/0}" ;;
  no-answer) echo '0 PENDING' >queue; (sleep 3; SLURM_ARRAY_TASK_ID=0 sh script; echo '0 COMPLETED' >queue) &>/dev/null &
    echo 'Socket timed out on send/recv operation' >&2; exit 1 ;;
  *) SLURM_ARRAY_TASK_ID=0 sh script && echo '0 COMPLETED' >queue ;;
esac
if [[ $mishap == late ]]; then mkdir away; mv out*/*.journal away; (sleep 3; mv away/* out*/) &>/dev/null & fi
echo '7;far'
)";

constexpr const char* kQuery = R"(#!/bin/bash
name=${0##*/}
env | grep -q "^${name^^}_" && exit
echo "$name $*" >>calls
[[ $* == *--clusters=* ]] && echo 'CLUSTER: far'
cat queue 2>/dev/null || true
)";

class Slurm : public CliTest {
 protected:
  void SetUp() override {
    CliTest::SetUp();
    write("t.litmus", small_test("T"));
    for (const std::string name : {"sbatch", "squeue", "scancel"}) {
      write("bin/" + name, name == "sbatch" ? kSbatch : kQuery);
      std::filesystem::permissions("bin/" + name, std::filesystem::perms::owner_all);
    }
    setenv("PATH", (std::filesystem::absolute("bin").string() + ":" + path_).c_str(), 1);
  }

  void TearDown() override {
    setenv("PATH", path_.c_str(), 1);
    for (const char* name : {"SQUEUE_PARTITION", "SCANCEL_STATE", "SBATCH_CLUSTERS"}) unsetenv(name);
    CliTest::TearDown();
  }

  static Words command(Words more = {}) {
    more.insert(more.end(), {"--slurm", "1", "--output", "out%j", "t.litmus"});
    return more;
  }

  static int submissions() {
    const std::string calls = read("calls");
    int count = 0;
    for (std::size_t at = 0; (at = calls.find("sbatch ", at)) != std::string::npos; ++at) ++count;
    return count;
  }

  const std::string path_ = std::getenv("PATH");
};

TEST_F(Slurm, APassingMishapCostsNoResultAndNoTaskIsSubmittedTwice) {
  const std::pair<std::string, int> cases[] = {{"", 1}, {"unreachable", 2}, {"no-answer", 1}, {"late", 1}};
  for (const auto& [mishap, calls] : cases) {
    SCOPED_TRACE(mishap);
    for (const char* path : {"out%j", "calls", "queue"}) std::filesystem::remove_all(path);
    write("mishap", mishap);
    const Finished run = ravel(command());
    EXPECT_EQ(run.status, 0) << run.err;
    EXPECT_EQ(run.out, ravel({"t.litmus"}).out);
    EXPECT_EQ(submissions(), calls);
    EXPECT_THAT(run.err, Not(HasSubstr("missing")));
  }
}

TEST_F(Slurm, AFailedTaskHasItsErrorsKeptAndNamed) {
  write("always", "killed");
  const Finished run = ravel(command());
  EXPECT_EQ(run.status, 3);
  EXPECT_EQ(submissions(), 3);
  const std::filesystem::path file = std::filesystem::absolute(*std::filesystem::directory_iterator("out%j"));
  EXPECT_THAT(read(file), HasSubstr("oom-kill"));
  EXPECT_THAT(run.err, HasSubstr("task 0 ended with results missing; see " + file.string()));
  EXPECT_THAT(run.err, HasSubstr("recorded nothing; see " + file.string()));
}

TEST_F(Slurm, TheClustersReachEveryCommandAndTheUsersFiltersDoNot) {
  setenv("SQUEUE_PARTITION", "other", 1);
  setenv("SCANCEL_STATE", "RUNNING", 1);
  setenv("SBATCH_CLUSTERS", "overridden", 1);
  write("always", "pending");
  for (const Words& spelling : {Words{"--sbatch=--clusters=far,away"},
                                {"--sbatch=-Mfar,away"},
                                {"--sbatch=-M", "--sbatch=far,away"},
                                Words{}}) {
    if (spelling.empty()) setenv("SBATCH_CLUSTERS", "far,away", 1);
    write("calls", "");
    write("queue", "");
    start(command(spelling));
    ASSERT_TRUE(
        eventually([] { return read("calls").find("\nsqueue", read("calls").find("sbatch")) != std::string::npos; }));
    send(SIGTERM);
    EXPECT_EQ(finish().status, 3);
    EXPECT_EQ(submissions(), 1);
    EXPECT_THAT(read("calls"), ContainsRegex("squeue [^\n]* --clusters=far,away\n"));
    EXPECT_THAT(read("calls"), ContainsRegex("scancel [^\n]* --clusters=far\nscancel [^\n]* --clusters=away\n"));
  }
}

TEST_F(Slurm, WarningsComeBackAndADeletedTraceIsMadeAgain) {
  for (int round = 1; round <= 2; ++round) {
    std::filesystem::remove_all("ravel-traces");
    EXPECT_THAT(ravel(command({"--random", "500"})).out, HasSubstr("Trace ravel-traces/"));
    EXPECT_TRUE(std::filesystem::exists("ravel-traces"));
    EXPECT_EQ(submissions(), round);
  }
  write("t.litmus", "AArch64 T { 0:X1=x; } P0; LDR W0,[X1]; filter (0:X0=7) exists (x=0)");
  EXPECT_THAT(ravel(command()).err, HasSubstr("t.litmus: warning: no execution passes the filter"));
}

}  // namespace
}  // namespace ravel::cli
