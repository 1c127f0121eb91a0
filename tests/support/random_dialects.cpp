#include "tests/support/random_dialects.hpp"

#include <fmt/format.h>

#include <random>
#include <vector>

#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

using Snippets = std::vector<std::string_view>;

// In a snippet, {a} is a variable's address, {v} a fresh value, {r} and {s} fresh results, {p} an earlier result and
// {l} a fresh label. {t} is the thread's number, and {e} a label at its end.
struct Dialect {
  std::string_view name;
  Snippets addresses;  // Of x, y and z: a register, or the variable's name.
  Snippets results;
  Snippets accesses;
  Snippets narrow_accesses;
  Snippets between;
  Snippets rich_accesses;
  Snippets rich_between;
};

// clang-format off
const Dialect kArm = {"ARM", {"R0", "R1", "R2"}, {"R3", "R4", "R5", "R6", "R7", "R8", "R9", "R10"},
  {"LDR {r},[{a}]", "LDR {r},[{a}]", "MOV R11,#{v}; STR R11,[{a}]", "MOV R11,#{v}; STR R11,[{a}]",
   "LDREX {r},[{a}]; MOV R11,#{v}; STREX {s},R11,[{a}]", "EOR R12,{p},{p}; LDR {r},[R12,{a}]",
   "EOR R12,{p},{p}; MOV R11,#{v}; STR R11,[R12,{a}]", "EOR R11,{p},{p}; ADD R11,R11,#{v}; STR R11,[{a}]"},
  {"LDRB {r},[{a},#1]", "MOV R11,#{v}; STRB R11,[{a},#1]"},
  {"DMB", "DMB ST", "ISB", "CMP {p},#0; BNE {l}; {l}:", "CMP {p},#0; BNE {l}; {l}:; ISB"}};

const Dialect kPower = {"PPC", {"r1", "r2", "r3"}, {"r4", "r5", "r6", "r7", "r8", "r9", "r10", "r11"},
  {"lwz {r},0({a})", "lwz {r},0({a})", "li r20,{v}; stw r20,0({a})", "li r20,{v}; stw r20,0({a})",
   "lwarx {r},r0,{a}; li r20,{v}; stwcx. r20,r0,{a}; beq {l}; li {s},1; {l}:", "xor r21,{p},{p}; lwzx {r},r21,{a}",
   "xor r21,{p},{p}; li r20,{v}; stwx r20,r21,{a}", "xor r20,{p},{p}; addi r20,r20,{v}; stw r20,0({a})"},
  {"lbz {r},1({a})", "li r20,{v}; stb r20,1({a})"},
  {"sync", "lwsync", "lwsync", "eieio", "isync", "cmpw {p},{p}; beq {l}; {l}:", "cmpw {p},{p}; beq {l}; {l}:; isync"}};

const Dialect kRiscV = {"RISCV", {"x5", "x6", "x7"}, {"x10", "x11", "x12", "x13", "x14", "x15", "x16", "x17"},
  {"lw {r},0({a})", "lw {r},0({a})", "lw.aq {r},0({a})", "li x20,{v}; sw x20,0({a})", "li x20,{v}; sw x20,0({a})",
   "li x20,{v}; sw.rl x20,0({a})", "lr.w {r},0({a}); li x20,{v}; sc.w {s},x20,0({a})",
   "lr.w.aq {r},0({a}); li x20,{v}; sc.w.rl {s},x20,0({a})", "li x20,{v}; amoswap.w {r},x20,({a})",
   "li x20,{v}; amoadd.w.aq {r},x20,({a})", "li x20,{v}; amoswap.w.rl x0,x20,({a})",
   "xor x21,{p},{p}; add x21,x21,{a}; lw {r},0(x21)", "xor x21,{p},{p}; add x21,x21,{a}; li x20,{v}; sw x20,0(x21)",
   "xor x20,{p},{p}; ori x20,x20,{v}; sw x20,0({a})", "xor x20,{p},{p}; ori x20,x20,{v}; amoswap.w {r},x20,({a})"},
  {"lb {r},1({a})", "li x20,{v}; sb x20,1({a})"},
  {"fence rw,rw", "fence r,r", "fence r,rw", "fence w,w", "fence w,r", "fence rw,w", "fence.tso", "bne {p},x0,{l}; {l}:"},
  {"sw {p},0({a})", "addi x20,{p},1; sw x20,0({a})", "li x20,{v}; amoor.w.aqrl {r},x20,({a})", "amoadd.w {r},{p},({a})",
   "{l}:; lr.w {r},0({a}); addi x20,{r},{v}; sc.w x22,x20,0({a}); bne x22,x0,{l}", "lw {r},0({a}); lw {s},0({a})",
   "li x20,{v}; sw x20,0({a}); lw {r},0({a})"},
  {"bne {p},x0,{e}", "beq {p},x0,{e}", "fence r,w", "fence w,rw", "fence rw,r", "sw {p},0(x8)", "lw {r},0(x8)",
   "sw {p},0(x8); lw {r},0(x8)", "lw.aq {r},0(x8)", "sw.rl x0,0(x8)", "amoadd.w {r},{p},(x8)"}};

const Dialect kAArch64 = {"AArch64", {"X0", "X1", "X2"}, {"W3", "W4", "W5", "W6", "W7", "W8", "W9", "W10", "W11", "W12"},
  {"LDR {r},[{a}]", "LDR {r},[{a}]", "LDAR {r},[{a}]", "MOV W20,#{v}; STR W20,[{a}]", "MOV W20,#{v}; STR W20,[{a}]",
   "MOV W20,#{v}; STLR W20,[{a}]", "EOR W21,{p},{p}; LDR {r},[{a},W21,SXTW]",
   "EOR W21,{p},{p}; MOV W20,#{v}; STR W20,[{a},W21,SXTW]"},
  {"LDRB {r},[{a},#1]", "MOV W20,#{v}; STRB W20,[{a},#1]", "STRH {p},[{a},#2]", "MOV W20,#{v}; SWPB W20,{r},[{a}]"},
  {"DMB SY", "DMB LD", "DMB ST", "ISB", "CBNZ {p},{l}; {l}:"},
  {"STR {p},[{a}]", "ADD W20,{p},#1; STR W20,[{a}]", "LDADD {p},{r},[{a}]", "MOV W20,#{v}; SWP W20,{r},[{a}]; LDR {s},[{a}]",
   "MOV W20,#{v}; LDADD W20,{r},[{a}]; LDR {s},[{a}]", "MOV {r},{p}; MOV W20,#{v}; CAS {r},W20,[{a}]",
   "{l}:; LDXR {r},[{a}]; ADD W20,{r},#{v}; STXR W22,W20,[{a}]; CBNZ W22,{l}", "STR {p},[{a}]; LDAPR {r},[{a}]",
   "MOV W20,#{v}; STR W20,[{a}]; LDR {r},[{a}]", "AND W21,{p},#0; MOV W20,#{v}; ADD W20,W20,W21; STR W20,[{a}]"},
  {"CBZ {p},{e}", "CBNZ {p},{e}", "STR {p},[X25]", "LDR {r},[X25]", "STR {p},[X25]; LDR {r},[X25]", "LDAR {r},[X25]",
   "STLR WZR,[X25]", "SWP {p},{r},[X25]; LDAR {s},[X25]", "CMP {p},#0; MOV W20,#{v}; CSEL {r},W20,WZR,EQ",
   "CMP {p},#0; CSET W20,EQ; STR W20,[X25]; LDR {r},[X25]"}};

const Dialect kX86 = {"X86", {"x", "y", "z"}, {"EAX", "EBX", "ECX", "EDX", "ESI", "EDI"},
  {"MOV {r},[{a}]", "MOV {r},[{a}]", "MOV {r},[{a}]", "MOV [{a}],${v}", "MOV [{a}],${v}", "MOV [{a}],${v}", "INC [{a}]",
   "MOV {r},${v}; XCHG [{a}],{r}", "MOV [{a}],{p}"},
  {"MOVZX {r},BYTE PTR [{a}+1]", "MOV BYTE PTR [{a}+1],{v}", "LOCK ADD WORD PTR [{a}+1],{v}"},
  {"MFENCE", "CMP {p},$0; JE {l}; MOV [z],${v}; {l}:"},
  {"MOV {r},${v}; LOCK XADD [{a}],{r}", "LOCK INC [{a}]", "ADD [{a}],{p}", "MOV [{a}],${v}; MOV {r},[{a}]"},
  {"CMP {p},$0; JE {e}", "CMP {p},$0; JNE {e}", "MOV [own{t}],{p}", "MOV {r},[own{t}]", "LOCK INC [own{t}]", "LFENCE", "SFENCE"}};
// clang-format on

const Dialect& dialect_of(Architecture architecture) {
  switch (architecture) {
    case Architecture::kAArch64: return kAArch64;
    case Architecture::kArm: return kArm;
    case Architecture::kPower: return kPower;
    case Architecture::kRiscV: return kRiscV;
    default: return kX86;
  }
}

bool uses(std::string_view snippet, std::string_view field) { return snippet.find(field) != std::string_view::npos; }

std::string generate(Architecture architecture, std::uint64_t seed, unsigned threads, unsigned steps, bool mixed_sizes,
                     bool is_rich) {
  const Dialect& dialect = dialect_of(architecture);
  std::mt19937_64 random(seed);
  const auto below = [&](std::size_t bound) { return static_cast<std::size_t>(random() % bound); };
  std::string initial;
  std::string observed = "x; y; z;";
  std::vector<std::vector<std::string>> code(threads);
  unsigned fresh = 0;
  for (unsigned id = 0; id < threads; ++id) {
    std::size_t results = 0;
    const std::size_t length = 2 + below(steps - 1);
    for (std::size_t step = 0; step < length && results + 2 <= dialect.results.size(); ++step) {
      const bool is_last = step + 1 == length;
      const bool takes_rich = is_rich && below(2) == 0;
      const Snippets& choices = step > 0 && !is_last && below(2) == 0
                                    ? (takes_rich ? dialect.rich_between : dialect.between)
                                : mixed_sizes && below(3) == 0 ? dialect.narrow_accesses
                                : takes_rich                   ? dialect.rich_accesses
                                                               : dialect.accesses;
      std::string_view snippet = choices[below(choices.size())];
      while (results == 0 && uses(snippet, "{p}")) snippet = choices[below(choices.size())];
      // Neighbouring threads share a variable at their ends, so that they close cycles.
      const std::size_t variables = std::min(threads, 3U);
      const std::size_t variable = step == 0 ? id % variables : is_last ? (id + 1) % variables : below(3);
      const std::string_view earlier = results == 0 ? "" : dialect.results[below(results)];
      ++fresh;
      const std::string text = fmt::format(
          fmt::runtime(snippet), fmt::arg("a", dialect.addresses[variable]), fmt::arg("v", fresh),
          fmt::arg("r", dialect.results[results]), fmt::arg("s", dialect.results[results + 1]), fmt::arg("p", earlier),
          fmt::arg("l", fmt::format("L{}", fresh)), fmt::arg("t", id), fmt::arg("e", "END"));
      results += (uses(snippet, "{r}") ? 1 : 0) + (uses(snippet, "{s}") ? 1 : 0);
      for (std::string& line : split_lines(text)) code[id].push_back(std::move(line));
    }
    for (std::size_t n = 0; n < results; ++n) observed += fmt::format(" {}:{};", id, dialect.results[n]);
    if (is_rich) code[id].emplace_back("END:");
    if (architecture == Architecture::kX86) continue;
    if (is_rich) initial += fmt::format("{0}:{1}=own{0}; ", id, architecture == Architecture::kRiscV ? "x8" : "X25");
    initial += fmt::format("{0}:{1}=x; {0}:{2}=y; {0}:{3}=z;\n", id, dialect.addresses[0], dialect.addresses[1],
                           dialect.addresses[2]);
  }
  return fmt::format("{} random-{}\n{{\n{}}}\n{}locations [{}]\nexists (x=0)\n", dialect.name, seed, initial,
                     columns(code), observed);
}

}  // namespace

std::string random_litmus(Architecture architecture, std::uint64_t seed, unsigned threads, unsigned steps,
                          bool mixed_sizes) {
  return generate(architecture, seed, threads, steps, mixed_sizes, false);
}

std::string random_rich_litmus(Architecture architecture, std::uint64_t seed, unsigned threads, unsigned steps,
                               bool mixed_sizes) {
  return generate(architecture, seed, threads, steps, mixed_sizes, true);
}

}  // namespace ravel::testing
