// Sets a process up: its memory, and each thread's registers and own code.
#include "elf/elf.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "elf/code.hpp"
#include "elf/layout.hpp"
#include "elf/question.hpp"

namespace ravel {
namespace elf {
namespace {

constexpr Word kGranule = 16;           // Of regions.
constexpr Word kThreadHeader = 64;      // After the thread pointer on x86: its own address, and the stack's canary.
constexpr Register kGlobalPointer = 3;  // RISC-V's.

// Gathers pieces of memory into regions. Where two pieces share a granule, it is writable if either is.
class MemoryMap {
 public:
  void add(Address address, std::span<const std::uint8_t> bytes, bool is_writable) {
    if (bytes.empty()) return;
    pieces_.push_back({address, {bytes.begin(), bytes.end()}, is_writable});
  }

  void add_zeros(Address address, Word size, bool is_writable = true) {
    if (size != 0) pieces_.push_back({address, {}, is_writable, size});
  }

  void add_word(Address address, Word value) {
    std::array<std::uint8_t, 8> bytes;
    for (std::size_t i = 0; i < bytes.size(); ++i) bytes[i] = value >> 8 * i & 0xff;
    add(address, bytes, true);
  }

  std::vector<Region> regions() const {
    std::vector<Address> cuts;
    for (const Region& piece : pieces_) {
      cuts.push_back(piece.address / kGranule * kGranule);
      cuts.push_back(align_up(piece.footprint().end(), kGranule));
    }
    std::ranges::sort(cuts);
    std::vector<Region> regions;
    for (std::size_t i = 1; i < cuts.size(); ++i) {
      std::optional<Region> part = fill({cuts[i - 1], cuts[i] - cuts[i - 1]});
      if (!part) continue;
      if (!regions.empty() && regions.back().footprint().end() == part->address &&
          regions.back().is_writable == part->is_writable) {
        Region& last = regions.back();
        if (!part->bytes.empty()) spell_out(last, part->address);
        last.bytes.insert(last.bytes.end(), part->bytes.begin(), part->bytes.end());
        last.zeros += part->zeros;
      } else {
        regions.push_back(std::move(*part));
      }
    }
    return regions;
  }

 private:
  std::optional<Region> fill(Footprint range) const {
    std::optional<Region> region;
    for (const Region& piece : pieces_) {
      if (range.size == 0 || !piece.footprint().overlaps(range)) continue;
      if (!region) region = {range.address, {}, false, range.size};
      region->is_writable = region->is_writable || piece.is_writable;
      const Address first = std::max(range.address, piece.address);
      const Address end = std::min(range.end(), piece.address + piece.bytes.size());
      if (first >= end) continue;
      spell_out(*region, end);
      std::copy_n(&piece.bytes[first - piece.address], end - first, &region->bytes[first - range.address]);
    }
    return region;
  }

  std::vector<Region> pieces_;
};

bool can_allocate(const Image& image) {
  const auto allocates = [](const Symbol& symbol) {
    return symbol.name.ends_with("alloc") || symbol.name.ends_with("memalign") || symbol.name.starts_with("_Zn");
  };
  return std::ranges::any_of(image.symbols, allocates);
}

std::vector<Region> map_memory(const Image& image, const Process& process) {
  MemoryMap map;
  for (const Section& section : image.sections) {
    const bool ends_in_libc = image.libc.size != 0 && section.footprint().contains(image.libc);
    map.add(section.address,
            std::span(section.bytes).first(section.bytes.size() - (ends_in_libc ? image.libc.size : 0)),
            section.is_writable);
    map.add_zeros(section.address + section.bytes.size(), section.zeros, section.is_writable);
  }
  constexpr std::uint8_t kProgramName[] = "a.out";
  map.add_zeros(kThreadCount, kArguments + 16 - kThreadCount);
  map.add_word(kArguments, kArguments + 16);
  map.add(kArguments + 16, kProgramName, true);
  for (ThreadId thread = 0; thread < process.threads; ++thread) {
    const Address area = area_of(thread);
    map.add_zeros(area, process.is_first_release ? kWakeWord : kControlSize);
    if (image.architecture == Architecture::kX86) {
      map.add_zeros(area + kThreadPointer, kThreadHeader);
      map.add_word(area + kThreadPointer, area + kThreadPointer);
    }
    map.add(area + kThreadPointer + image.thread_local_offset, image.thread_locals, true);
    if (can_allocate(image)) map.add_zeros(area + kHeapStart, process.heap_size);
    map.add_zeros(area + kStackEnd - process.stack_size, process.stack_size);
  }
  if (process.is_first_release) return map.regions();
  map.add_zeros(kFutexLock, 4);
  std::vector<Region> regions = map.regions();
  for (Region& region : regions) {
    const std::optional<ThreadId> owner = owner_of(region.address);
    if (owner && region.address >= area_of(*owner) + kHeapStart) region.fill = kJunk;
  }
  return regions;
}

// The program's own, without those that set up a library which ravel models.
std::vector<Address> own_constructors(const Image& image) {
  constexpr std::string_view kLibraries[] = {
      "frame_dummy",          "init_have_lse_atomics",           "load_gp",    "init_cacheinfo",
      "__cpu_indicator_init", "__init_cpu_features_constructor", "init_cpuid", "_GLOBAL__sub_I_eh_alloc.cc"};
  std::vector<Address> constructors = image.constructors;
  std::erase_if(constructors, [&](Address address) {
    const auto is_listed = [&](const Symbol& symbol) { return std::ranges::count(kLibraries, symbol.name) != 0; };
    return image.libc.contains({address, 1}) || std::ranges::any_of(image.symbols_at(address), is_listed);
  });
  return constructors;
}

Thread make_thread(ThreadId id, const Image& image, const CompiledCode& code, const Process& process) {
  const Address area = area_of(id);
  const Footprint main = image.find("main")->place;
  Routine routine(code.abi(), area + kOwnCode);
  if (id == 0) {
    write_main_thread(routine, process, own_constructors(image), main.address);
  } else {
    write_other_thread(routine, id);
  }
  const SourceSpan span{static_cast<std::uint32_t>(main.address), 0};
  Thread thread{.text = {area + kOwnCode, routine.next_address() - (area + kOwnCode)},
                .code = routine.finish(span, std::nullopt),
                .registers = std::vector<Word>(kMaxRegisters)};
  thread.registers[code.abi()[kStack]] = area + kStackEnd;
  thread.registers[code.abi()[kThread]] = area + kThreadPointer;
  thread.registers[code.abi()[kHeap]] = area + kHeapStart;
  if (const Symbol* pointer = image.architecture == Architecture::kRiscV ? image.find("__global_pointer$") : nullptr) {
    thread.registers[kGlobalPointer] = pointer->place.address;
  }
  return thread;
}

std::shared_ptr<const CompiledCode> lay_out(const std::shared_ptr<const Image>& image, const ElfOptions& options,
                                            bool is_first_release, Program& program) {
  const Word usual_size = is_first_release ? 16 << 10 : kMaxStackOrHeap;
  const Process process{options.threads,
                        options.stack_size.value_or(usual_size),
                        options.heap_size.value_or(usual_size),
                        image->find("realloc") != nullptr,
                        image->thread_local_offset,
                        is_first_release};
  const std::function<Program()> load_first_release = [image, options] {
    LitmusTest test;
    lay_out(image, options, /*is_first_release=*/true, test.program);
    pose_question(options, *image, DebugInfo(image), test);
    return std::move(test.program);
  };
  auto code = std::make_shared<const CompiledCode>(image, process, is_first_release ? nullptr : load_first_release);
  program.architecture = image->architecture;
  program.shared_code = code;
  program.memory = map_memory(*image, process);
  for (ThreadId id = 0; id < options.threads; ++id) program.threads.push_back(make_thread(id, *image, *code, process));
  return code;
}

void check_options(const ElfOptions& options) {
  if (options.threads == 0 || options.threads > kMaxThreads) {
    throw InputError({}, fmt::format("a program may have 1 to {} threads", kMaxThreads));
  }
  if (options.stack_size == Word{0} || std::max(options.stack_size, options.heap_size) > kMaxStackOrHeap) {
    throw InputError({}, fmt::format("a stack or a heap may have 1 to {} bytes", kMaxStackOrHeap));
  }
}

}  // namespace
}  // namespace elf

std::string_view CompiledProgram::library_function(Address instruction) const {
  return code->library_function(instruction);
}

bool is_elf(std::string_view bytes) { return bytes.starts_with("\177ELF"); }

CompiledProgram load_elf(std::string_view bytes, const ElfOptions& options) {
  using namespace elf;
  check_options(options);
  if (bytes.size() > kMaxElfBytes) {
    throw InputError({}, fmt::format("the file is too large; the limit is {} bytes", kMaxElfBytes));
  }
  const auto image = std::make_shared<const Image>(bytes);
  CompiledProgram result{
      .test = {.name = options.name}, .image = image, .debug = std::make_shared<const DebugInfo>(image)};
  result.code = lay_out(image, options, /*is_first_release=*/false, result.test.program);
  pose_question(options, *image, *result.debug, result.test);
  return result;
}

}  // namespace ravel
