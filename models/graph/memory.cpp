#include "models/graph/memory.hpp"

#include <algorithm>

#include "ravel/faults.hpp"

namespace ravel::graph {

using process::Protection;

Memory::Entry& Memory::entry_at(Address word) {
  auto& [address, recent] = recent_[(word / 8 + (word >> 21) + (word >> 39) * 97) % recent_.size()];
  if (recent != nullptr && address == word) return *recent;
  const auto [found, is_new] = entries_.try_emplace(word);
  Entry& entry = found->second;
  if (is_new && space_ != nullptr) {
    entry = {&knowledge_.words[word], space_->read(word), space_->protection(word)};
    // The kernel's words are shared by design, so there is no need to find that out.
    if (process::kHandOvers.holds(word) || process::kFutexQueues.holds(word)) entry.facts->cells[0].is_tied = true;
    in_order_.emplace(word, &entry);
  } else if (const Region* const region = is_new ? find_region(program_, {word, 8}) : nullptr) {
    entry = {&knowledge_.words[word], initial_value(program_, {word, 8}),
             region->is_writable ? Protection::kWrite : Protection::kRead};
  }
  address = word;
  return *(recent = &entry);
}

Cell& Memory::make_cell(Entry& entry, Address word, unsigned byte) {
  Cell& cell = cells_.emplace_back(Cell{{word + byte, 0}, &entry.facts->cells[byte], entry.protection});
  const Word value = entry.initial >> 8 * byte;
  do {
    ++cell.footprint.size;
    entry.cells[byte++] = &cell;
  } while (byte < 8 && (entry.facts->starts & bit(byte)) == 0);
  cell.slot.datum.lazy.value = zero_extend(value, 8 * cell.footprint.size);
  if (space_ != nullptr && process::record_of(word) != 0) cell.record = &note_at(process::record_of(word));
  if (cell.facts->is_shared()) {
    cell.usage.resize(threads_);
    cell.is_ended_from_start = cell.facts->is_ended;
    cell.facts->most_writes.resize(threads_ * (space_ != nullptr ? threads_ : 1));
  }
  return cell;
}

Memory::Lookup Memory::find(Footprint footprint, Cells& cells) {
  if (footprint.end() < footprint.address) return Lookup::kUnmapped;
  for (Address at = footprint.address; at < footprint.end();) {
    const Address word = at - at % 8;
    Entry& entry = entry_at(word);
    if (entry.facts == nullptr) return Lookup::kUnmapped;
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

Word Memory::value_in(const Entry& entry, const ValueOf& value_of) {
  Word value = entry.initial;
  for (unsigned byte = 0; byte < 8;) {
    const Cell* const cell = entry.cells[byte];
    if (const std::optional<Word> part = cell != nullptr ? value_of(*cell) : std::nullopt)
      value = (value & ~(bits_below(8 * cell->footprint.size) << 8 * byte)) | *part << 8 * byte;
    byte += cell != nullptr ? cell->footprint.size : 1;
  }
  return value;
}

void Memory::remake(Footprint footprint, const ValueOf& value_of) {
  for (Address word = footprint.address & ~Word{7}; word < footprint.end(); word += 8) {
    Entry& entry = entry_at(word);
    entry.initial = value_in(entry, value_of);
    entry.cells = {};
  }
}

Memory::Cells Memory::cells_of(Address word) {
  Cells cells;
  find({word, 8}, cells);
  return cells;
}

Cell* Memory::cell_at(Address address) {
  const Cells cells = cells_of(address & ~Word{7});
  return *std::ranges::find_if(cells, [&](const Cell* cell) { return cell->footprint.contains({address, 1}); });
}

void Memory::visit(Footprint range, const std::function<void(Cell&)>& visitor) {
  for (auto at = in_order_.lower_bound(range.address & ~Word{7}); at != in_order_.end() && at->first < range.end();
       ++at) {
    for (unsigned byte = 0; byte < 8; ++byte) {
      Cell* const cell = at->second->cells[byte];
      if (cell != nullptr && cell->footprint.address == at->first + byte && cell->footprint.overlaps(range))
        visitor(*cell);
    }
  }
}

Word& Memory::note_at(Address address) {
  const auto [found, is_new] = notes_.try_emplace(address);
  if (is_new) found->second.first = found->second.second = space_->read(address);
  return found->second.first;
}

std::vector<std::pair<Address, Word>> Memory::changed_words(const ValueOf& value_of) const {
  std::vector<std::pair<Address, Word>> words;
  for (const auto& [address, entry] : in_order_) {
    if (const Word value = value_in(*entry, value_of); value != entry->initial) words.emplace_back(address, value);
  }
  const auto accessed = std::ssize(words);
  for (const auto& [address, values] : notes_) {
    if (values.first != values.second) words.emplace_back(address, values.first);
  }
  std::inplace_merge(words.begin(), words.begin() + accessed, words.end());
  return words;
}

}  // namespace ravel::graph
