#include "elf/process/processor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "isa/common/ascii.hpp"
#include "ravel/diagnostic.hpp"

namespace ravel::elf {
namespace {

// Armv9.n includes Armv8.(n+5).
std::optional<unsigned> arm_level(std::string_view name) {
  if (name.ends_with("-a")) name.remove_suffix(2);
  for (unsigned level = 0; level < 15; ++level) {
    const std::string spelt = fmt::format("armv{}.{}", level < 10 ? 8 : 9, level % 10);
    if (name == spelt || (level % 10 == 0 && name == spelt.substr(0, 5))) return level < 10 ? level : level - 5;
  }
  return std::nullopt;
}

std::optional<unsigned> x86_level(std::string_view name) {
  constexpr std::string_view kLevels[] = {"x86-64", "x86-64-v2", "x86-64-v3", "x86-64-v4"};
  const auto* const found = std::ranges::find(kLevels, name);
  return found != std::end(kLevels) ? std::optional<unsigned>(found - kLevels + 1) : std::nullopt;
}

std::optional<unsigned> riscv_level(std::string_view name) {
  constexpr std::string_view kExtensions[] = {"zba",   "zbb",   "zbs",    "zicond", "zicsr", "zifencei",
                                              "zacas", "zabha", "zalasr", "zawrs",  "ztso",  "zihintpause"};
  if (name.ends_with('_') || isa::take_until(name, '_') != "rv64gc") return std::nullopt;
  while (!name.empty()) {
    if (std::ranges::count(kExtensions, isa::take_until(name, '_')) == 0) return std::nullopt;
  }
  return 0;
}

constexpr std::uint32_t bits(std::initializer_list<unsigned> places) {
  std::uint32_t set = 0;
  for (const unsigned place : places) set |= 1U << place;
  return set;
}

}  // namespace

Processor Processor::named(std::string_view name, Architecture architecture) {
  const bool is_arm = architecture == Architecture::kAArch64;
  const bool is_x86 = architecture == Architecture::kX86;
  if (name.empty()) name = is_arm ? "armv8.0" : is_x86 ? "x86-64" : "rv64gc";
  const std::optional<unsigned> level = is_arm ? arm_level(name) : is_x86 ? x86_level(name) : riscv_level(name);
  if (!level) {
    throw InputError({},
                     fmt::format("--cpu '{}' is no {} processor; expected {}", printable(name), name_of(architecture),
                                 is_arm   ? "armv8.0 to armv9.4"
                                 : is_x86 ? "x86-64, or x86-64-v2 to x86-64-v4"
                                          : "rv64gc, with extensions such as _zba, _zacas or _ztso"));
  }
  return {std::string(name), architecture, *level, *level >= (is_arm ? 4 : 3), name.find("_ztso") != name.npos};
}

Word Processor::hardware_capabilities() const {
  constexpr Word kFloatAndSimd = bits({0, 1});
  constexpr Word kCrcAndAtomics = bits({7, 8});
  constexpr Word kAtomicPairs = bits({25});
  if (architecture == Architecture::kX86) return cpuid(1, 0)[3];
  if (architecture == Architecture::kRiscV) return bits({'i' - 'a', 'm' - 'a', 0, 'f' - 'a', 'd' - 'a', 'c' - 'a'});
  return kFloatAndSimd | (level >= 1 ? kCrcAndAtomics : 0) | (has_atomic_pairs ? kAtomicPairs : 0);
}

// C libraries look at features only if they know the vendor. CMPXCHG16B is always there, or else libatomic would take a
// lock where the program's own code uses that. AVX-512 never is.
std::array<std::uint32_t, 4> Processor::cpuid(Word leaf, Word subleaf) const {
  constexpr std::uint32_t kBaseline = bits({0, 4, 8, 15, 23, 24, 25, 26});  // FPU, TSC, CX8, CMOV, MMX, FXSR and SSE2.
  constexpr std::uint32_t kExchangePairs = bits({13});
  constexpr std::uint32_t kVersion2 = bits({0, 9, 19, 20, 23});        // SSE3 to SSE4.2, and POPCNT.
  constexpr std::uint32_t kVersion3 = bits({12, 22, 26, 27, 28, 29});  // FMA, MOVBE, XSAVE, AVX and F16C.
  const auto from = [&](unsigned least, std::uint32_t features) { return level >= least ? features : 0; };
  switch (leaf) {
    case 0: return {13, 0x68747541, 0x444d4163, 0x69746e65};  // "AuthenticAMD".
    case 1: return {0xf00, 0x800, kExchangePairs | from(2, kVersion2) | from(3, kVersion3), kBaseline};
    case 7: return {0, subleaf == 0 ? from(3, bits({3, 5, 8})) : 0};  // BMI1, AVX2 and BMI2.
    case 13:
      return subleaf == 0 ? std::array{7U, 832U, 832U, 0U}
                          : std::array{subleaf == 2 ? 256U : 0U, subleaf == 2 ? 576U : 0U, 0U, 0U};
    case 0x8000'0000: return {0x8000'0006};
    case 0x8000'0001: return {0, 0, from(2, bits({0})) | from(3, bits({5})), bits({11, 29})};  // LAHF and LZCNT.
    case 0x8000'0005: return {0, 0, 0x2008'0140, 0x2008'0140};                                 // Caches of 32 KiB,
    case 0x8000'0006: return {0, 0, 0x0200'6140, 0x0040'8140};  // 512 KiB and 8 MiB, with lines of 64 bytes.
    default: return {};
  }
}

}  // namespace ravel::elf
