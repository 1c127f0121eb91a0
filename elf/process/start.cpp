// What execve does: maps the file and its interpreter, and builds the stack. The real loader does the rest.
#include <elf.h>
#include <fmt/ranges.h>

#include "elf/layout.hpp"
#include "elf/process/request.hpp"

namespace ravel::elf {
namespace {

using process::kPageSize;
using process::Protection;

// Lazy binding would make threads race on the linker's tables, and OpenMP would spin 300,000 times before it slept.
constexpr std::string_view kEnvironment[] = {"LD_BIND_NOW=1", "OMP_WAIT_POLICY=passive"};

const std::uint8_t* initial_page(const Objects& objects, bool has_junk, Address page) {
  static const process::Page zeros{};
  static const process::Page junk = [] {
    process::Page bytes;
    bytes.fill(static_cast<std::uint8_t>(process::kJunkWord));
    return bytes;
  }();
  if (has_junk && process::starts_as_junk(page)) return junk.data();
  const Object* const object = page < process::kHandOvers.start ? objects.at(page) : nullptr;
  const bool is_filled = object != nullptr && page - object->range.address < object->memory.size();
  return is_filled ? &object->memory[page - object->range.address] : zeros.data();
}

// glibc loads it when a thread first exits by a call. That is better done once than in every execution.
bool loads_unwinder(const Image& image) {
  const auto imports = [&](const char* name) {
    return image.contents.find(std::string(name) + '\0') != std::string::npos;
  };
  return image.interpreter.find("ld-linux") != std::string::npos && (imports("pthread_exit") || imports("thrd_exit"));
}

void map_object(process::AddressSpace& memory, const Object& object) {
  for (const Segment& segment : object.image->segments) {
    const Address first = process::page_of(segment.place.address);
    memory.protect({{first, align_up(segment.place.end(), kPageSize) - first},
                    segment.is_writable ? Protection::kWrite : Protection::kRead});
  }
}

const Object* load_interpreter(const Objects& objects) {
  const std::string& name = objects.executable().image->interpreter;
  if (name.empty()) return nullptr;
  if (const HostFile* const file = objects.open(name); file != nullptr && file->is_elf) return &objects.load(*file);
  throw InputError({},
                   printable(fmt::format("the program's loader is not at {}; give --sysroot DIR, or link with -static",
                                         fmt::join(objects.places_of(name), " or "))));
}

}  // namespace

process::Snapshot Kernel::start() const {
  process::Snapshot snapshot = {
      process::AddressSpace([this](Address page) { return initial_page(objects, heap == Heap::kFresh, page); })};
  process::AddressSpace& memory = snapshot.memory;
  const Image& image = *objects.executable().image;
  const Object* const interpreter = load_interpreter(objects);
  if (objects.executable().code_at(image.entry).empty())
    throw InputError({}, "this ELF file has no entry point; expected an executable, not a library");
  map_object(memory, objects.executable());
  if (interpreter != nullptr) map_object(memory, *interpreter);
  for (const process::Zone& zone : {process::kHeaps, process::kFutexQueues})
    memory.protect({zone.all(), Protection::kWrite});
  for (ThreadId thread = 0; thread < kMaxThreads; ++thread)
    memory.protect({{process::kHandOvers.share_of(thread).address, kPageSize}, Protection::kWrite});
  Address top = process::kMainStack.end();
  memory.protect({{top - options.stack_size, options.stack_size}, Protection::kWrite});

  const auto push_text = [&](std::string_view text) {
    top -= text.size() + 1;
    for (std::size_t n = 0; n < text.size(); ++n) memory.write(top + n, static_cast<unsigned char>(text[n]), 1);
    return top;
  };
  top -= kPageSize / 2;  // String functions read ahead.
  std::vector<Word> words = {options.arguments.size()};
  for (const std::string& argument : options.arguments) words.push_back(push_text(argument));
  words.push_back(0);
  for (const std::string_view setting : kEnvironment) words.push_back(push_text(setting));
  if (loads_unwinder(image)) words.push_back(push_text("LD_PRELOAD=libgcc_s.so.1"));
  words.push_back(0);
  const std::string_view triple = convention_of(image.architecture).triple;
  const std::pair<Word, Word> auxiliary[] = {{AT_PHDR, image.program_headers.address},
                                             {AT_PHENT, sizeof(Elf64_Phdr)},
                                             {AT_PHNUM, image.program_headers.size},
                                             {AT_PAGESZ, kPageSize},
                                             {AT_BASE, interpreter != nullptr ? interpreter->image->bias : 0},
                                             {AT_ENTRY, image.entry},
                                             {AT_UID, kProcessId},
                                             {AT_EUID, kProcessId},
                                             {AT_GID, kProcessId},
                                             {AT_EGID, kProcessId},
                                             {AT_SECURE, 0},
                                             {AT_CLKTCK, 100},
                                             {AT_HWCAP, options.processor.hardware_capabilities()},
                                             {AT_PLATFORM, push_text(triple.substr(0, triple.find('-')))},
                                             {AT_RANDOM, push_text("not very random.")},
                                             {AT_EXECFN, words[1]},
                                             {AT_NULL, 0}};
  for (const auto& [key, value] : auxiliary) words.insert(words.end(), {key, value});
  top = (top - 8 * words.size()) & ~Word{15};
  if (process::kMainStack.end() - top > options.stack_size / 4)
    throw InputError({}, "the arguments are too long; they may fill a quarter of the stack");
  for (std::size_t n = 0; n < words.size(); ++n) memory.write(top + 8 * n, words[n]);
  memory.write(note_of(0, Note::kBreak), kBreakArea.address);
  memory.write(note_of(0, Note::kThreadsSeen), 1);
  for (Word n = 0; n < 2; ++n) memory.write(note_of(0, Note::kName, n), word_of_name(options.arguments[0], n));
  snapshot.thread.registers[abi[kStack]] = top;
  snapshot.thread.registers[abi[kThreadId]] = kProcessId;
  snapshot.thread.next = interpreter != nullptr ? interpreter->image->entry : image.entry;
  return snapshot;
}

}  // namespace ravel::elf
