#include "src/analysis/fences/dialect.hpp"

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>

namespace ravel::fences {
namespace {

bool take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

// A stem, and what it becomes as a weak acquire, an acquire and a release.
struct AccessForms {
  std::string_view plain, weak_acquire, acquire, release;
};

constexpr AccessForms kAArch64Accesses[] = {
    {"LDR", "LDAPR", "LDAR", ""}, {"LDUR", "LDAPUR", "LDAR", ""}, {"LDAPR", "", "LDAR", ""},
    {"LDXR", "", "LDAXR", ""},    {"LDXP", "", "LDAXP", ""},      {"STR", "", "", "STLR"},
    {"STUR", "", "", "STLUR"},    {"STXR", "", "", "STLXR"},      {"STXP", "", "", "STLXP"},
};

constexpr std::string_view kAArch64Atomics[] = {"SWP",    "CASP",   "CAS",    "LDADD",  "LDCLR", "LDEOR", "LDSET",
                                                "LDSMAX", "LDSMIN", "LDUMAX", "LDUMIN", "STADD", "STCLR", "STEOR",
                                                "STSET",  "STSMAX", "STSMIN", "STUMAX", "STUMIN"};

std::string annotate_aarch64(std::string_view mnemonic, Annotation wanted) {
  const std::string upper = boost::to_upper_copy(std::string(mnemonic));
  const bool acquires = wanted.acquire == Strength::kSequentiallyConsistent;
  std::string_view rest = upper;
  for (const AccessForms& forms : kAArch64Accesses) {
    if (!take(rest, forms.plain)) continue;
    const std::string_view stem = wanted.release ? forms.release : acquires ? forms.acquire : forms.weak_acquire;
    return stem.empty() ? std::string(mnemonic) : std::string(stem).append(rest);
  }
  for (const std::string_view stem : kAArch64Atomics) {
    if (!take(rest, stem)) continue;
    const bool acquire = take(rest, "A") || acquires;
    const bool release = take(rest, "L") || wanted.release;
    return std::string(stem).append(acquire ? "A" : "").append(release ? "L" : "").append(rest);
  }
  return std::string(mnemonic);
}

std::string annotate_riscv(std::string_view mnemonic, Annotation wanted) {
  const std::string lower = boost::to_lower_copy(std::string(mnemonic));
  // Litmus tests may annotate a plain load or store, but RV64 has no such instruction.
  if (!lower.starts_with("amo") && !lower.starts_with("lr.") && !lower.starts_with("sc.")) return std::string(mnemonic);
  const std::size_t suffix = std::min({lower.find(".aq"), lower.find(".rl"), lower.size()});
  const bool acquire = lower.find("aq", suffix) != std::string::npos || wanted.acquire != Strength::kNone;
  const bool release = lower.find("rl", suffix) != std::string::npos || wanted.release;
  return lower.substr(0, suffix).append(acquire ? ".aq" : "").append(release ? ".rl" : "");
}

constexpr Barrier kAArch64Barriers[] = {{"DMB LD", 4}, {"DMB ST", 4}, {"ISB", 5}, {"DMB SY", 8}};
constexpr Barrier kArmBarriers[] = {{"DMB ST", 4}, {"ISB", 5}, {"DMB", 8}};
constexpr Barrier kPowerBarriers[] = {{"isync", 3}, {"eieio", 4}, {"lwsync", 5}, {"sync", 8}};
constexpr Barrier kRiscVBarriers[] = {{"fence r,r", 4},  {"fence r,w", 4}, {"fence w,w", 4}, {"fence r,rw", 5},
                                      {"fence rw,w", 5}, {"fence.tso", 6}, {"fence w,r", 7}, {"fence rw,rw", 8}};
constexpr Barrier kX86Barriers[] = {{"MFENCE", 8}};

// In the order of Architecture.
constexpr Dialect kDialects[] = {
    {kAArch64Barriers, "EOR {zero},{from},{from};ADD {to},{to},{zero}", "CBNZ {from},{label};{label}:", "X",
     annotate_aarch64},
    {kArmBarriers, "EOR {zero},{from},{from};ADD {to},{to},{zero}", "CMP {from},{from};BNE {label};{label}:", "R"},
    {kPowerBarriers, "xor {zero},{from},{from};add {to},{to},{zero}", "cmpw {from},{from};beq {label};{label}:", "r"},
    {kRiscVBarriers, "xor {zero},{from},{from};add {to},{to},{zero}", "bne {from},x0,{label};{label}:", "x",
     annotate_riscv},
    {kX86Barriers},
};

}  // namespace

const Dialect& dialect_of(Architecture architecture) { return kDialects[static_cast<std::size_t>(architecture)]; }

}  // namespace ravel::fences
