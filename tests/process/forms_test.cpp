// However an executable is linked, its own loader and libraries run it as Linux would.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <sstream>

#include "tests/process/support.hpp"

namespace ravel::testing {
namespace {

std::filesystem::path library_folder(std::string_view target) {
  const auto library = executable_of("library.c", {target, "-O2 -shared -fPIC"});
  std::filesystem::copy_file(library, library.parent_path() / "liblibrary.so",
                             std::filesystem::copy_options::skip_existing);
  return library.parent_path();
}

// With an argument, the program loses an update.
void expect_count_is_checked(const std::filesystem::path& executable, OpenOptions options = {}) {
  expect_proof(answer_for(executable, options));
  options.arguments = {"faulty"};
  expect_answer(answer_for(executable, options), Status::kCheckFailed, "assertion 'total.. == 2' fails");
}

TEST(ProcessForms, EachWayOfLinkingRuns) {
  struct Row {
    std::string_view target;
    std::string_view flags;
    std::string_view reason;
  };
  constexpr Row kRows[] = {
      {"aarch64", "-static", "there is no loader"},
      {"x86_64", "-static-pie", "it relocates itself"},
      {"riscv64", "-fno-pie -no-pie", "its addresses are fixed"},
      {"aarch64", "-fPIE -pie", "two threads can be the first to call through the PLT"},
      {"aarch64", "-DINDIRECT", "the loader calls the resolver"},
      {"x86_64", "-DINDIRECT -static", "the C library calls the resolver"},
      {"aarch64", "-DLINKED -llibrary", "the library calls the program's add, not its own"},
      {"riscv64", "-DLINKED -llibrary", "the same"},
      {"x86_64", "-DLINKED -llibrary", "the same"},
      {"aarch64", "-DOPENED -rdynamic", "dlopen searches the run path"},
      {"x86_64", "-DOPENED -rdynamic", "the same"},
  };
  for (const Row& row : kRows) {
    SCOPED_TRACE(fmt::format("{} {}: {}", row.target, row.flags, row.reason));
    std::string flags = fmt::format("-O2 {}", row.flags);
    if (flags.find("ED ") != flags.npos)
      flags += fmt::format(" -L{0} -Wl,-rpath,{0}", library_folder(row.target).native());
    expect_count_is_checked(executable_of("forms.c", {row.target, flags}));
  }
}

TEST(ProcessForms, MuslRunsToo) {
  const auto executable = library_folder("x86_64") / "musl";
  output_of(fmt::format("musl-gcc -O2 -g -static '{}' -o '{}'", source_of("forms.c").native(), executable.native()));
  expect_count_is_checked(executable);
}

TEST(ProcessForms, AStrippedExecutableRunsAndTheProofSaysWhatIsLost) {
  for (const auto& [flags, lost] : {std::pair{"-O2 -s", "reach_error"}, {"-O2 -s -static", "uses after free"}}) {
    const auto executable = executable_of("forms.c", {"aarch64", flags});
    expect_answer(answer_for(executable), Status::kComplete, fmt::format("^Proved .*Assumed stripped: .*{}", lost));
    expect_answer(answer_for(executable, {.arguments = {"faulty"}}), Status::kCheckFailed, "total.. == 2");
  }
}

TEST(ProcessForms, AMissingLibraryIsNamedAndASysrootCanSupplyIt) {
  const auto folder = library_folder("aarch64");
  const auto executable = executable_of("forms.c", {"aarch64", "-O2 -DLINKED -llibrary -L" + folder.native()});
  expect_answer(answer_for(executable), Status::kBadInput, "library 'liblibrary.so' is in none of /.*--sysroot");

  const auto root = folder / "root";
  expect_answer(answer_for(executable, {.sysroot = root}), Status::kBadInput, "is not a folder");
  std::filesystem::create_directories(root / "lib");
  expect_answer(answer_for(executable, {.sysroot = root}), Status::kBadInput, "ld-linux-aarch64.so.1");
  for (const char* const name : {"ld-linux-aarch64.so.1", "libc.so.6"})
    output_of(fmt::format("cp \"$(aarch64-linux-gnu-gcc -print-file-name={})\" '{}/lib'", name, root.native()));
  std::filesystem::copy(folder / "liblibrary.so", root / "lib");
  expect_count_is_checked(executable, {.sysroot = root});
}

TEST(ProcessForms, ArgumentsArriveUnchanged) {
  const auto executable = compile_text(R"(#include <string.h>
int main(int n, char** v) { return n != 4 || strcmp(v[0], "test") || strcmp(v[1], "a b") || *v[2] || v[3][1] != 'x' || v[4]; })");
  expect_proof(answer_for(executable, {.arguments = {"a b", "", "-x"}}));
  expect_answer(answer_for(executable, {.arguments = {"a", "b", "-x"}}), Status::kCheckFailed, "status 1");
}

TEST(ProcessForms, TheProcessorDecidesWhetherSixteenBytesCanTear) {
  struct Row {
    std::string_view target;
    std::string cpu;
    Status status;
    std::string words;
  };
  const Row rows[] = {
      {"aarch64", "", Status::kCheckFailed, "low == high"},
      {"aarch64", "armv8.3-a", Status::kCheckFailed, "low == high"},
      {"aarch64", "armv8.4", Status::kComplete, "processor: armv8.4 or later"},
      {"aarch64", "armv9-a", Status::kComplete, "processor: armv9-a or later"},
      {"aarch64", "x86-64-v3", Status::kBadInput, "'x86-64-v3' is no AArch64 processor; expected armv8.0"},
      {"x86_64", "x86-64-v2", Status::kCheckFailed, "low == high"},
      {"x86_64", "x86-64-v3", Status::kComplete, "processor: x86-64-v3 or later"},
      {"x86_64", "pentium", Status::kBadInput, "expected x86-64"},
  };
  for (const Row& row : rows) {
    SCOPED_TRACE(fmt::format("{} with --cpu '{}'", row.target, row.cpu));
    expect_answer(answer_for(executable_of("pair.c", {row.target}), {.cpu = row.cpu}), row.status, row.words);
  }
}

TEST(ProcessForms, ZtsoMakesRiscVKeepReadsBeforeStores) {
  const auto executable = executable_of("lives.c", {"riscv64", "-O2 -I" RAVEL_SOURCE_DIR "/include"});
  const auto with = [&](const char* cpu) {
    return answer_for(executable, {.cpu = cpu, .arguments = {"late_read", "faulty"}});
  };
  expect_answer(with("rv64gc_zba"), Status::kCheckFailed, "has been freed");
  expect_answer(with("rv64gc_zba_ztso"), Status::kComplete, "Assumed model: tso");
  expect_answer(with("rv64gc_"), Status::kBadInput, "expected rv64gc");
}

// The program has one thread, so all of it runs on the fast path.
TEST(ProcessForms, AProgramComputesWhatItDoesUnderQemu) {
  const Build builds[] = {{"aarch64", "-O3"},       {"aarch64", "-O0 -static", true},
                          {"riscv64", "-O2", true}, {"riscv64", "-O1 -static"},
                          {"x86_64", "-O3"},        {"x86_64", "-O2", true}};
  for (const Build& build : builds) {
    SCOPED_TRACE(describe(build));
    const auto executable = compile(RAVEL_SOURCE_DIR "/tests/elf/programs/plain.c", build);
    std::istringstream printed(
        output_of(fmt::format("qemu-{0} -L /usr/{0}-linux-gnu '{1}'", build.target, executable.native())));
    const Outcome expected = {std::istream_iterator<Word>(printed), {}};
    const Answer answer = answer_for(executable, {.observe = {"results"}});
    EXPECT_EQ(answer.status, Status::kComplete) << answer.text;
    EXPECT_THAT(answer.outcomes, ::testing::ElementsAre(expected));
  }
}

}  // namespace
}  // namespace ravel::testing
