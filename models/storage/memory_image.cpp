#include "models/storage/memory_image.hpp"

#include "ravel/bytes.hpp"

namespace ravel {
namespace {

// Where the word's entry is in the image, or where it would go.
std::size_t position(StateView image, Address aligned) {
  std::size_t at = 0;
  while (at < image.size() && image[at] < aligned) at += 2;
  return at;
}

bool has_entry(StateView image, std::size_t at, Address aligned) { return at < image.size() && image[at] == aligned; }

}  // namespace

Word MemoryImages::read(StateView image, Footprint footprint) const {
  Word value = 0;
  for (Address aligned = word_address(footprint.address); aligned < footprint.end(); aligned += 8) {
    const std::size_t at = position(image, aligned);
    value =
        overlay(footprint, value, {aligned, 8}, has_entry(image, at, aligned) ? image[at + 1] : initial_word(aligned));
  }
  return value;
}

void MemoryImages::write(boost::container::small_vector_base<Word>& image, Footprint footprint, Word value) const {
  for (Address aligned = word_address(footprint.address); aligned < footprint.end(); aligned += 8) {
    const std::size_t at = position(view(image), aligned);
    const auto entry = [&] { return image.begin() + static_cast<std::ptrdiff_t>(at); };
    const Word initial = initial_word(aligned);
    if (!has_entry(view(image), at, aligned)) image.insert(entry(), {aligned, initial});
    image[at + 1] = overlay({aligned, 8}, image[at + 1], footprint, value);
    if (image[at + 1] == initial) image.erase(entry(), entry() + 2);
  }
}

StoragePart MemoryImages::describe(StateView image, const Names& names) const {
  StoragePart memory = {.name = "memory"};
  const auto show = [&](const std::string& name, Footprint footprint) {
    memory.entries.push_back(name + "=" + names.value(read(image, footprint), footprint.size));
  };
  const std::vector<NamedLocation> variables = names.variables();
  for (const NamedLocation& variable : variables) show(variable.name, variable.footprint);
  for (std::size_t at = 0; at < image.size(); at += 2) {
    const Footprint word = {image[at], 8};
    ByteSet unshown = differing_bytes(image[at + 1], initial_word(word.address));
    for (const NamedLocation& variable : variables) unshown &= ~shared_bytes(word, variable.footprint);
    if (unshown != 0) show(names.location(word), word);
  }
  return memory;
}

}  // namespace ravel
