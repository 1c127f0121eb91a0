#include "models/graph/memory.hpp"

#include "ravel/faults.hpp"

namespace ravel::graph {

Memory::Entry& Memory::entry_at(Address word) {
  auto& [address, recent] = recent_[(word / 8 + (word >> 21)) % recent_.size()];
  if (recent != nullptr && address == word) return *recent;
  const auto [found, is_new] = entries_.try_emplace(word);
  Entry& entry = found->second;
  if (const Region* const region = is_new ? find_region(program_, {word, 8}) : nullptr) {
    entry = {&knowledge_.words[word], region};
  }
  address = word;
  return *(recent = &entry);
}

Cell& Memory::make_cell(Entry& entry, Address word, unsigned byte) {
  Cell& cell = cells_.emplace_back(Cell{{word + byte, 0}, &entry.facts->cells[byte], entry.region->is_writable});
  do {
    const Word value = entry.region->initial_byte(word + byte);
    cell.slot.datum.lazy.value |= value << 8 * cell.footprint.size++;
    entry.cells[byte++] = &cell;
  } while (byte < 8 && (entry.facts->starts & bit(byte)) == 0);
  if (cell.facts->is_shared()) {
    cell.usage.resize(program_.threads.size());
    cell.facts->most_writes.resize(program_.threads.size());
  }
  return cell;
}

Memory::Lookup Memory::find(Footprint footprint, Cells& cells) {
  if (footprint.end() < footprint.address) return Lookup::kUnmapped;
  for (Address at = footprint.address; at < footprint.end();) {
    const Address word = at - at % 8;
    Entry& entry = entry_at(word);
    if (entry.region == nullptr) return Lookup::kUnmapped;
    const auto first = static_cast<unsigned>(at - word);
    for (const Address edge : {at - word, footprint.end() - word}) {
      if (edge >= 8 || (entry.facts->starts & bit(edge)) != 0) continue;
      entry.facts->cut(static_cast<unsigned>(edge));
      if (entry.cells[edge] != nullptr || entry.facts->cells[edge].is_shared()) return Lookup::kCutAnew;
    }
    cells.push_back(entry.cells[first] != nullptr ? entry.cells[first] : &make_cell(entry, word, first));
    at = cells.back()->footprint.end();
  }
  return Lookup::kFound;
}

}  // namespace ravel::graph
