// The image starts with code that swaps the processor's registers with a State. Each sample follows in a slot of its
// own: a byte for its length, the instruction, and a jump back.
#include "tests/isa/x86/executors.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unicorn/unicorn.h>
#include <unistd.h>

#include <cstddef>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace ravel::isa::x86 {
namespace {

constexpr std::size_t kPage = 4096;
constexpr std::size_t kSlot = 32;
constexpr Address kState = kData.address + kPage / 2;
constexpr Address kHostFloats = kState - sizeof(FloatState);
constexpr Address kSampleFloats = kState + offsetof(State, floats);
constexpr Address kHostStack = kState + sizeof(State);

std::string harness() {
  constexpr std::string_view kNames[] = {"rax", "rbx", "rcx", "rdx", "rsi", "rdi", "rbp", "rsp",
                                         "r8",  "r9",  "r10", "r11", "r12", "r13", "r14", "r15"};
  std::string loads = fmt::format("fxsave {}; fxrstor {}\n", kHostFloats, kSampleFloats);
  std::string stores = fmt::format("fxsave {}; fxrstor {}\n", kSampleFloats, kHostFloats);
  for (std::size_t i = 0; i < std::size(kNames); ++i) {
    loads += fmt::format("mov {}, %{}\n", kState + 8 * i, kNames[i]);
    stores += fmt::format("mov %{}, {}\n", kNames[i], kState + 8 * i);
    if (!processor_has_v3()) continue;
    const Address upper = kState + offsetof(State, upper_vectors) + 16 * i;
    loads += fmt::format("vinsertf128 $1, {0}, %ymm{1}, %ymm{1}\n", upper, i);
    stores += fmt::format("vextractf128 $1, %ymm{}, {}\n", i, upper);
  }
  if (processor_has_v3()) stores += "vzeroupper\n";
  return fmt::format(
      "push %rbx; push %rbp; push %r12; push %r13; push %r14; push %r15\n"
      "mov %rsp, {0}; pushq {1}; popfq\n{3}jmp *{2}\n"
      "back: {4}mov {0}, %rsp; pushfq; popq {1}; cld\n"
      "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbp; pop %rbx; ret\n",
      kHostStack, kState + offsetof(State, eflags), kState + offsetof(State, pc), loads, stores);
}

class Mapping {
 public:
  Mapping(Address address, std::size_t size) : size_(size) {
    void* const wanted = reinterpret_cast<void*>(address);  // NOLINT(performance-no-int-to-ptr)
    start_ = mmap(wanted, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
    if (start_ != wanted) throw std::runtime_error("cannot map the samples' memory");
  }
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping() { munmap(start_, size_); }

  char* start() const { return static_cast<char*>(start_); }

 private:
  void* start_;
  std::size_t size_;
};

class Processor final : public Executor {
 public:
  explicit Processor(const Image& image) : code_(kCode, image.bytes().size()), data_(kData.address, kPage) {
    std::ranges::copy(image.bytes(), code_.start());
    if (mprotect(code_.start(), image.bytes().size(), PROT_READ | PROT_EXEC) != 0) {
      throw std::runtime_error("cannot make the samples executable");
    }
  }

  void step(Footprint instruction, State& state) override {
    char* const shared = data_.start() + (kState - kData.address);
    state.pc = instruction.address;
    std::memcpy(shared, &state, sizeof state);
    std::memcpy(data_.start(), state.data.data(), kData.size);
    reinterpret_cast<void (*)()>(code_.start())();
    std::memcpy(&state, shared, sizeof state);
    std::memcpy(state.data.data(), data_.start(), kData.size);
    state.pc = instruction.end();
  }

 private:
  Mapping code_;
  Mapping data_;
};

class Unicorn final : public Executor {
 public:
  Unicorn(const Image& image, Mode mode) : is_64_(mode == Mode::k64) {
    check(uc_open(UC_ARCH_X86, is_64_ ? UC_MODE_64 : UC_MODE_32, &engine_));
    check(uc_mem_map(engine_, kCode, (image.bytes().size() / kPage + 1) * kPage, UC_PROT_ALL));
    check(uc_mem_map(engine_, kData.address, kPage, UC_PROT_READ | UC_PROT_WRITE));
    check(uc_mem_write(engine_, kCode, image.bytes().data(), image.bytes().size()));
  }
  Unicorn(const Unicorn&) = delete;
  Unicorn& operator=(const Unicorn&) = delete;
  ~Unicorn() override { uc_close(engine_); }

  void step(Footprint instruction, State& state) override {
    for (std::size_t i = 0; i < names().size(); ++i) check(uc_reg_write(engine_, names()[i], &state.registers[i]));
    check(uc_reg_write(engine_, UC_X86_REG_EFLAGS, &state.eflags));
    check(uc_mem_write(engine_, kData.address, state.data.data(), kData.size));
    // A branch may go where there is no code.
    const uc_err error = uc_emu_start(engine_, instruction.address, 0, 0, 1);
    if (error != UC_ERR_FETCH_UNMAPPED && error != UC_ERR_FETCH_PROT) check(error);
    for (std::size_t i = 0; i < names().size(); ++i) check(uc_reg_read(engine_, names()[i], &state.registers[i]));
    check(uc_reg_read(engine_, UC_X86_REG_EFLAGS, &state.eflags));
    check(uc_reg_read(engine_, is_64_ ? UC_X86_REG_RIP : UC_X86_REG_EIP, &state.pc));
    check(uc_mem_read(engine_, kData.address, state.data.data(), kData.size));
  }

 private:
  static void check(uc_err error) {
    if (error != UC_ERR_OK) throw std::runtime_error(uc_strerror(error));
  }

  std::span<const int> names() const {
    static constexpr int k32[] = {UC_X86_REG_EAX, UC_X86_REG_EBX, UC_X86_REG_ECX, UC_X86_REG_EDX,
                                  UC_X86_REG_ESI, UC_X86_REG_EDI, UC_X86_REG_EBP, UC_X86_REG_ESP};
    static constexpr int k64[] = {UC_X86_REG_RAX, UC_X86_REG_RBX, UC_X86_REG_RCX, UC_X86_REG_RDX,
                                  UC_X86_REG_RSI, UC_X86_REG_RDI, UC_X86_REG_RBP, UC_X86_REG_RSP,
                                  UC_X86_REG_R8,  UC_X86_REG_R9,  UC_X86_REG_R10, UC_X86_REG_R11,
                                  UC_X86_REG_R12, UC_X86_REG_R13, UC_X86_REG_R14, UC_X86_REG_R15};
    return is_64_ ? std::span<const int>(k64) : k32;
  }

  bool is_64_;
  uc_engine* engine_ = nullptr;
};

}  // namespace

Image::Image(std::span<const Sample> samples, Mode mode) {
  const std::filesystem::path folder =
      std::filesystem::path(testing::TempDir()) / fmt::format("ravel-x86-{}", getpid());
  std::filesystem::create_directories(folder);
  {
    std::ofstream source(folder / "all.s");
    source << (mode == Mode::k64 ? harness() : ".code32\nback:\n");
    for (std::size_t i = 0; i < samples.size(); ++i) {
      // LOOP reaches only 128 bytes, so each sample has a label of its own.
      std::string text = samples[i].att;
      if (text.ends_with("target")) text.replace(text.rfind(' ') + 1, std::string::npos, "3f");
      source << fmt::format(".org {}; .byte 2f-1f; 1: {}; 2: jmp back; .org {}; 3: nop\n", kPage + i * kSlot, text,
                            kPage + i * kSlot + kSlot - 1);
    }
  }
  const std::string command = fmt::format(
      "cd '{0}' && x86_64-linux-gnu-as -W all.s -o all.o && "
      "x86_64-linux-gnu-ld -Ttext={1:#x} -e {1:#x} --defsym x={2:#x} --oformat binary all.o -o all.bin",
      folder.string(), kCode, kVariable);
  const int status = std::system(command.c_str());
  std::ifstream binary(folder / "all.bin", std::ios::binary);
  bytes_.assign(std::istreambuf_iterator<char>(binary), {});
  std::filesystem::remove_all(folder);
  if (status != 0) throw std::runtime_error("this test needs binutils-x86-64-linux-gnu: " + command);
}

Footprint Image::instruction(std::size_t index) const {
  const std::size_t slot = kPage + index * kSlot;
  return {kCode + slot + 1, static_cast<std::uint8_t>(bytes_.at(slot))};
}

bool processor_has_v3() {
#ifdef __x86_64__
  unsigned unused = 0;
  unsigned features = 0;
  __get_cpuid_count(7, 0, &unused, &features, &unused, &unused);
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && (features & bit_ADX) != 0;
#else
  return false;
#endif
}

Address Image::label(std::size_t index) { return kCode + kPage + index * kSlot + kSlot - 1; }

std::unique_ptr<Executor> make_processor(const Image& image) { return std::make_unique<Processor>(image); }
std::unique_ptr<Executor> make_unicorn(const Image& image, Mode mode) { return std::make_unique<Unicorn>(image, mode); }

}  // namespace ravel::isa::x86
