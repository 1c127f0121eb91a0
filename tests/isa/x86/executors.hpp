// Two independent ways to run one instruction: this machine's processor, and Unicorn.
#pragma once

#include <array>
#include <memory>
#include <span>

#include "tests/isa/x86/samples.hpp"

namespace ravel::isa::x86 {

// As FXSAVE lays it out.
struct alignas(16) FloatState {
  std::uint16_t control = 0x37f;
  std::uint16_t status = 0;
  std::uint8_t occupied = 0;
  std::array<Word, 2> last_addresses{};
  std::uint32_t mxcsr = 0x1f80;
  std::array<Word, 16> stack{};  // Two words each.
  std::array<Word, 32> vectors{};
  std::array<Word, 12> reserved{};
};

struct State {
  std::array<Word, 16> registers{};  // In ravel's order.
  FloatState floats;
  std::array<Word, 32> upper_vectors{};
  Word eflags = 0;
  Address pc = 0;
  std::array<std::uint8_t, kData.size> data{};
};

// Samples as GNU as encodes their AT&T text, to be loaded at kCode.
class Image {
 public:
  Image(std::span<const Sample> samples, Mode mode);

  std::span<const char> bytes() const { return bytes_; }
  Footprint instruction(std::size_t index) const;
  static Address label(std::size_t index);  // What "target" stands for in that sample.

 private:
  std::vector<char> bytes_;
};

class Executor {
 public:
  virtual ~Executor() = default;
  virtual void step(Footprint instruction, State& state) = 0;
};

bool processor_has_v3();  // And ADX. Without them, only the older rows are compared.
std::unique_ptr<Executor> make_processor(const Image& image);  // 64-bit code on an x86-64 host, and no branches.
std::unique_ptr<Executor> make_unicorn(const Image& image, Mode mode);

}  // namespace ravel::isa::x86
