// Programs give the same results under ravel's front end as on this machine, however they are compiled.
#include <gmock/gmock.h>

#include <sstream>

#include "tests/elf/round_robin.hpp"
#include "tests/support/compile.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::testing {
namespace {

std::vector<Word> native_results(const std::filesystem::path& source) {
  std::istringstream printed(output_of(compile(source, {RAVEL_HOST, "-O0 -latomic"})));
  return {std::istream_iterator<Word>(printed), {}};
}

// Tries every `stride`-th of the 96 builds. RAVEL_SEEDS=100 tries them all.
void expect_native_results(const std::string& name, std::size_t stride) {
  const std::filesystem::path source = RAVEL_SOURCE_DIR "/tests/elf/programs/" + name;
  const std::vector<Word> expected = native_results(source);
  const std::array<std::string, 4> levels = {"-O0", "-O1", "-O2", "-O3"};
  const std::array<std::string, 4> links = {"-fPIE -pie", "-static", "-fno-pie -no-pie",
                                            "-fPIC -fno-plt -fstack-protector-all"};
  for (std::size_t i = 0; i < 96; i += std::max<std::size_t>(1, stride / seeds(1))) {
    const Build build{kTargets[i % 3], levels[i / 3 % 4] + " " + links[i / 24] + " -latomic", i / 12 % 2 == 1};
    const RunResult result = run_round_robin(read_bytes(compile(source, build)), {.observe = {"results"}});
    EXPECT_EQ(result.fault, "") << describe(build);
    if (result.fault.empty()) {
      EXPECT_THAT(result.outcome, ::testing::ElementsAreArray(expected)) << describe(build);
    }
  }
}

TEST(CompiledPrograms, PlainCodeComputesWhatTheMachineDoes) { expect_native_results("plain.c", 11); }
TEST(CompiledPrograms, LibraryModelsComputeWhatTheLibraryDoes) { expect_native_results("library.c", 13); }
TEST(CompiledPrograms, StandardLibraryThreadsWork) { expect_native_results("standard.cc", 55); }

}  // namespace
}  // namespace ravel::testing
