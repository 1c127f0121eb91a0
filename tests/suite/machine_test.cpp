// Control groups, as copies of the kernel's files in a scratch folder.
#include "src/suite/machine.hpp"

#include <sched.h>

#include "tests/ui/cli/harness.hpp"

namespace ravel::suite {
namespace {

using Machine = cli::CliTest;

TEST_F(Machine, Version2TakesTheLeastQuotaOfAllEnclosingGroups) {
  write("proc/cgroup", "0::/pod/job:1\n");
  write("proc/mountinfo", "1 0 8:1 / / rw - ext4 /dev/root rw\n2 1 0:9 / v2 rw shared:4 - cgroup2 cgroup2 rw\n");
  write("v2/pod/job:1/cpu.max", "max 100000\n");
  write("v2/pod/job:1/memory.max", "max\n");
  EXPECT_EQ(control_group_quotas("proc").cores, Quotas().cores);
  EXPECT_EQ(control_group_quotas("proc").bytes, Quotas().bytes);
  write("v2/cpu.max", "800000 100000\n");
  write("v2/pod/cpu.max", "250000 100000\n");
  write("v2/pod/memory.max", "4096\n");
  EXPECT_EQ(control_group_quotas("proc").cores, 3);
  EXPECT_EQ(control_group_quotas("proc").bytes, 4096);
  write("v2/pod/job:1/cpu.max", "1000 100000\n");
  EXPECT_EQ(control_group_quotas("proc").cores, 1);
}

TEST_F(Machine, Version1MayShareAMountAndShowOnlyAContainersPart) {
  write("proc/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/docker/id/inner\n3:memory:/docker/id\n");
  write("proc/mountinfo",
        "2 1 0:9 /docker/id cpu rw - cgroup cgroup rw,cpu,cpuacct\n3 1 0:8 /docker/id memory rw - cgroup cgroup "
        "rw,memory\n");
  write("memory/memory.limit_in_bytes", "8192\n");
  write("cpu/cpu.cfs_quota_us", "-1\n");
  write("cpu/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(control_group_quotas("proc").cores, Quotas().cores);
  write("cpu/inner/cpu.cfs_quota_us", "100000\n");
  write("cpu/inner/cpu.cfs_period_us", "50000\n");
  EXPECT_EQ(control_group_quotas("proc").cores, 2);
  EXPECT_EQ(control_group_quotas("proc").bytes, 8192);
  EXPECT_EQ(control_group_quotas("absent").cores, Quotas().cores);
}

TEST_F(Machine, TheDefaultJobsHonourAffinity) {
  cpu_set_t usual;
  cpu_set_t one;
  sched_getaffinity(0, sizeof usual, &usual);
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  write("t", cli::small_test("T"));
  sched_setaffinity(0, sizeof one, &one);
  const cli::Finished run = ravel({"t", "--stats"});
  sched_setaffinity(0, sizeof usual, &usual);
  EXPECT_THAT(run.err, testing::HasSubstr("with --jobs 1;"));
}

}  // namespace
}  // namespace ravel::suite
