#include "models/thread/variants.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "ravel/faults.hpp"

namespace ravel::flat {
namespace {

const Thread& owner_of(const Program& program, Address address) {
  return *std::ranges::find_if(program.threads, [&](const Thread& thread) {
    return thread.text.contains({address, 1});
  });
}

std::size_t position_of(const Thread& owner, Address address) {
  return static_cast<std::size_t>(std::ranges::find(owner.code, address, &Instruction::address) - owner.code.begin());
}

std::uint32_t original_word(const Program& program, Address address) {
  return static_cast<std::uint32_t>(initial_value(program, cache_line_of(address)));
}

std::string name_instruction(const Program& program, Address address) {
  const Thread& owner = owner_of(program, address);
  return fmt::format("'{}' (instruction {} of P{})",
                     program.decoder->disassemble(original_word(program, address), address),
                     position_of(owner, address) + 1, &owner - program.threads.data());
}

Variants list_variants(const Program& program, Address address, const Patch& patch) {
  const Decoder& decoder = *program.decoder;
  const Instruction& original = owner_of(program, address).code[position_of(owner_of(program, address), address)];
  Variants all{.undecoded = {address, original.size, original.span}};
  std::set<std::uint32_t> words = patch.words;
  for (const std::uint32_t condition : patch.words) {
    for (const std::uint32_t target : patch.words)
      words.insert(decoder.mix_branches(condition, target).value_or(target));
  }
  for (const std::uint32_t word : words) {
    const bool is_original = word == original_word(program, address);
    all.variants.push_back(
        {word, decoder.decode(word, address), is_original ? "" : decoder.disassemble(word, address)});
    all.variants.back().instruction.span = original.span;
  }
  const auto add_trap = [&](Word reply, Trap::Kind kind, std::string cause) {
    all.variants.push_back({reply, all.undecoded, "unpredictable"});
    all.variants.back().instruction.trap = std::make_shared<Trap>(Trap{kind, std::move(cause)});
  };
  for (const Address store : patch.stores) {
    add_trap(
        kUnpredictableFetch | store, Trap::Kind::kUnpredictable,
        fmt::format("constrained unpredictable: the store {} races with the fetch of {}, and only B, BL, NOP, ISB, "
                    "BRK, SVC, HVC, SMC and B.cond may be changed that way; synchronise the caches first",
                    name_instruction(program, store), name_instruction(program, address)));
  }
  add_trap(0, Trap::Kind::kUnsupported, "a loop changes this instruction in more ways than ravel follows");
  return all;
}

}  // namespace

std::size_t Variants::find(Word reply) const {
  return static_cast<std::size_t>(std::ranges::find(variants.begin(), variants.end() - 1, reply, &Variant::reply) -
                                  variants.begin());
}

CodeVariants variants_of(const Program& program, const Patches& patches) {
  CodeVariants variants;
  for (const auto& [address, patch] : patches) variants.emplace(address, list_variants(program, address, patch));
  return variants;
}

}  // namespace ravel::flat
