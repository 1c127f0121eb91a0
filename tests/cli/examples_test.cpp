// Every example gets the verdict that examples/aarch64/verdicts.tsv and its own comment give.
#include <set>
#include <sstream>

#include "harness.hpp"

namespace ravel::cli {
namespace {

using testing::HasSubstr;
using Examples = CliTest;

TEST_F(Examples, HaveTheirListedVerdicts) {
  const std::filesystem::path folder = RAVEL_SOURCE_DIR "/examples/aarch64";
  std::istringstream table(read(folder / "verdicts.tsv"));
  std::string file;
  std::string verdict;
  std::string reason;
  std::getline(table, reason);  // The heading.

  std::set<std::string> listed;
  while (table >> file >> verdict && std::getline(table, reason)) {
    SCOPED_TRACE(file + reason);
    listed.insert(file);
    ASSERT_THAT(verdict, testing::AnyOf("Allowed", "Forbidden"));
    const Finished run = ravel({folder / file});
    EXPECT_EQ(run.status, 0) << run.err;
    EXPECT_THAT(run.out, HasSubstr(verdict == "Allowed" ? "\nOk\n" : "\nNo\n"));
    EXPECT_THAT(read(folder / file), HasSubstr(verdict == "Allowed" ? "Arm allows it" : "Arm forbids it"));
  }

  std::set<std::string> present;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() == ".litmus") present.insert(entry.path().filename());
  }
  EXPECT_EQ(listed, present);
}

}  // namespace
}  // namespace ravel::cli
