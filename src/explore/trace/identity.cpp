// Traces store both digests, so neither may ever change for a given input.
#include "src/explore/trace/identity.hpp"

#include <algorithm>
#include <span>

#include "elf/layout.hpp"
#include "ravel/limits.hpp"

namespace ravel {
namespace {

// FNV-1a, over words.
constexpr Word kDigestStart = 0xcbf29ce484222325;
constexpr Word kDigestPrime = 0x100000001b3;
Word digest(Word hash, Word word) { return (hash ^ word ^ word >> 32) * kDigestPrime; }

// As the first release numbered them. Those that it lacked come last.
Word stored_number(Op op) {
  const auto number = static_cast<Word>(op);
  if (op == Op::kFloat || op == Op::kSystem) return number + 256;
  return number - (op > Op::kFloat ? 1 : 0) - (op > Op::kSystem ? 1 : 0);
}

Word fingerprint_with(const Program& program, std::size_t registers) {
  Word hash = kDigestStart;
  const auto add = [&](Word word) { hash = digest(hash, word); };
  add(static_cast<Word>(program.architecture));
  for (const Thread& thread : program.threads) {
    add(thread.text.address);
    std::ranges::for_each(std::span(thread.registers).first(std::min(registers, thread.registers.size())), add);
    for (const Instruction& instruction : thread.code) {
      for (const MicroOp& op : instruction.ops) {
        for (const Word field :
             {stored_number(op.op), Word{op.size}, op.immediate, static_cast<Word>(op.access.acquire),
              static_cast<Word>(op.access.release), static_cast<Word>(op.access.atomicity)}) {
          add(field);
        }
      }
    }
  }
  for (const Region& region : program.memory) {
    add(region.address);
    std::ranges::for_each(region.bytes, add);
    if (region.fill != 0) add(region.fill);
    // Adding a zero only multiplies.
    for (Word zeros = region.zeros, factor = kDigestPrime; zeros != 0; zeros /= 2, factor *= factor)
      hash *= zeros % 2 != 0 ? factor : 1;
  }
  return hash;
}

// Version 1 traces are stored from when an executable's threads had at most 63 registers: only as many vectors as the
// program mentioned.
bool has_fingerprint_of(const Trace& trace, const Program& program) {
  if (trace.program == fingerprint(program)) return true;
  for (std::size_t registers = 63; trace.identity == 0 && program.shared_code && registers > 0; --registers) {
    if (trace.program == fingerprint_with(program, registers)) return true;
  }
  return false;
}

// The file's own code and data. Zeros and links to ravel's stand-ins are left out, so neither how memory is divided
// into regions nor where the stand-ins are counts.
Word digest_image(Word hash, const Program& program) {
  for (const Region& region : program.memory) {
    for (std::size_t at = 0; at < region.bytes.size() && region.address + at < elf::kImageEnd; at += sizeof(Word)) {
      Word word = 0;
      for (std::size_t n = std::min(at + sizeof(Word), region.bytes.size()); n-- > at;)
        word = word << 8 | region.bytes[n];
      const bool is_link = word >= elf::kImportedCode && word < elf::kThreadCount;
      if (word != 0 && !is_link) hash = digest(digest(hash, region.address + at), word);
    }
  }
  return hash;
}

}  // namespace

Word fingerprint(const Program& program) { return fingerprint_with(program, kMaxRegisters); }

Word trace::identity_of(const Program& program) {
  if (program.source.empty() && !program.shared_code) return 0;
  Word hash = kDigestStart;
  for (const std::string_view text : {name_of(program.architecture), std::string_view(program.source)}) {
    for (const char letter : text) hash = digest(hash, static_cast<unsigned char>(letter));
  }
  hash = digest(digest(hash, program.cache_type.idc ? 1 : 0), program.cache_type.dic ? 1 : 0);
  return program.shared_code ? digest_image(hash, program) : hash;
}

std::size_t trace::count_named(const Trace& trace) {
  const auto first_unnamed = std::ranges::mismatch(trace.steps, trace.names, {}, {}, &NamedStep::step).in1;
  return static_cast<std::size_t>(first_unnamed - trace.steps.begin());
}

// Numbers mean something only for the same micro-ops. Names do for the same source too.
bool trace::is_trace_of(const Trace& trace, const Program& program) {
  const bool is_named = trace.identity != 0 && count_named(trace) == trace.steps.size();
  return (is_named && trace.threads == program.threads.size() && trace.identity == identity_of(program)) ||
         has_fingerprint_of(trace, program);
}

const Program& trace::program_of(const Trace& trace, const Program& program) {
  const bool is_earlier =
      program.shared_code && (trace.identity != 0 ? trace.has_first_library : !is_trace_of(trace, program));
  const Program* const earlier = is_earlier ? program.shared_code->as_first_released() : nullptr;
  return earlier != nullptr ? *earlier : program;
}

}  // namespace ravel
