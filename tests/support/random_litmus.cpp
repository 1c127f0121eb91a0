#include "tests/support/random_litmus.hpp"

#include <fmt/format.h>

#include <array>
#include <random>
#include <vector>

#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

// X0 to X2 point to x, y and z. X24 to X28 are scratch, and results go to X3 and up.
constexpr unsigned kFirstResult = 3;

class ThreadWriter {
 public:
  ThreadWriter(std::mt19937_64& random, const RandomShape& shape, unsigned id, unsigned& next_value)
      : random_(random), shape_(shape), id_(id), next_value_(next_value) {}

  void write_observer() {
    access(0, false);
    emit("DMB SY");
    access(1, false);
  }

  // Starts at one shared variable and ends at the other, so that threads close cycles.
  void write_thread() {
    const unsigned first = id_ % 2;
    access(first, true);
    for (unsigned left = below(shape_.steps - 1); left > 0; --left) {
      switch (below(10)) {
        case 0:
        case 1: barrier(); break;
        case 2: branch(); break;
        case 3: select(); break;
        default: access(chance(2) ? last_location_ : below(3), true);
      }
    }
    access(1 - first, true);
    for (const std::string& label : open_labels_) emit(label + ":");
  }

  const std::vector<std::string>& lines() const { return lines_; }
  unsigned results_end() const { return next_result_; }

 private:
  struct Place {
    unsigned size;
    const char* suffix;
    char width;
  };

  unsigned below(unsigned bound) { return static_cast<unsigned>(random_() % bound); }
  bool chance(unsigned one_in) { return below(one_in) == 0; }
  const char* one_of(std::initializer_list<const char*> words) { return words.begin()[below(words.size())]; }
  void emit(std::string line) { lines_.push_back(std::move(line)); }

  bool has_result() const { return next_result_ > kFirstResult; }
  unsigned earlier_result() { return chance(3) ? kFirstResult + below(next_result_ - kFirstResult) : next_result_ - 1; }

  // Leaves the address in X28.
  Place address(unsigned location, bool may_depend, bool may_misalign, bool is_pair = false) {
    constexpr std::array<Place, 3> kMixed = {{{4, "", 'W'}, {2, "H", 'W'}, {8, "", 'X'}}};
    const Place place =
        is_pair || !shape_.mixed_sizes ? kMixed[0] : kMixed[shape_.misaligned ? below(2) : 2 * below(2)];
    unsigned offset = shape_.mixed_sizes && !is_pair ? below((shape_.misaligned ? 4 : 8) / place.size) * place.size : 0;
    if (may_misalign && shape_.misaligned && place.size == 2 && chance(3)) offset = 1;
    emit(fmt::format("ADD X28,X{},#{}", location, offset));
    if (may_depend && has_result() && chance(3)) {
      emit(fmt::format("EOR W27,W{0},W{0}", earlier_result()));
      emit("ADD X28,X28,W27,SXTW");
    }
    last_location_ = location;
    return place;
  }

  // Leaves a value that no other store has, in every byte, in register `name`.
  void data(unsigned name, Place place, bool may_depend) {
    const std::uint64_t bytes = shape_.mixed_sizes ? 0x0101010101010101U >> (64 - 8 * place.size) : 1;
    emit(fmt::format("MOV {}{},#{}", place.width, name, ++next_value_ * bytes));
    if (!may_depend || !has_result() || !chance(2)) return;
    emit(fmt::format("EOR W27,W{0},W{0}", earlier_result()));
    emit(fmt::format("ADD {0}{1},{0}{1},{0}27", place.width, name));
  }

  void access(unsigned location, bool is_free) {
    switch (below(!is_free ? 2 : shape_.atomics ? 9 : 6)) {
      case 0:
      case 2:
      case 4: return load(location, is_free);
      case 6: return exclusive_pair(location);
      case 7: return atomic(location);
      case 8: return compare_and_swap(location);
      case 5:
        if (shape_.mixed_sizes && chance(2)) return pair(location);
        [[fallthrough]];
      default: return store(location, is_free);
    }
  }

  void load(unsigned location, bool is_free) {
    const bool is_plain = !is_free || !chance(3);
    const Place place = address(location, is_free, is_plain);
    const char* name = is_plain ? "LDR" : one_of({"LDAR", "LDAPR"});
    emit(fmt::format("{}{} {}{},[X28]", name, place.suffix, place.width, next_result_++));
  }

  void store(unsigned location, bool is_free) {
    const bool is_plain = !is_free || !chance(4);
    const Place place = address(location, is_free, is_plain);
    data(26, place, is_free);
    emit(fmt::format("{}{} {}26,[X28]", is_plain ? "STR" : "STLR", place.suffix, place.width));
  }

  void pair(unsigned location) {
    const Place place = address(location, true, false, true);
    if (chance(2)) {
      emit(fmt::format("LDP W{},W{},[X28]", next_result_, next_result_ + 1));
      next_result_ += 2;
      return;
    }
    data(25, place, true);
    data(26, place, true);
    emit("STP W25,W26,[X28]");
  }

  void exclusive_pair(unsigned location) {
    const Place place = address(location, true, false);
    const char* load_name = one_of({"LDXR", "LDXR", "LDAXR"});
    emit(fmt::format("{}{} {}{},[X28]", load_name, place.suffix, place.width, next_result_++));
    data(26, place, true);
    if (chance(10)) emit(fmt::format("STR{} {}26,[X28]", place.suffix, place.width));
    const char* store_name = one_of({"STXR", "STXR", "STLXR"});
    emit(fmt::format("{}{} W{},{}26,[X28]", store_name, place.suffix, next_result_++, place.width));
  }

  const char* ordering() { return one_of({"", "", "", "A", "L", "AL"}); }

  void atomic(unsigned location) {
    const Place place = address(location, true, false);
    data(26, place, true);
    const std::string result = chance(4) ? "ZR" : std::to_string(next_result_++);
    const char* name = one_of({"SWP", "LDADD"});
    emit(fmt::format("{0}{1}{2} {3}26,{3}{4},[X28]", name, ordering(), place.suffix, place.width, result));
  }

  void compare_and_swap(unsigned location) {
    const Place place = address(location, true, false);
    data(26, place, true);
    const unsigned expected = next_result_;
    if (has_result() && chance(2)) {
      const unsigned source = earlier_result();
      emit(fmt::format(fmt::runtime(one_of({"MOV {0}{1},{0}{2}", "EOR {0}{1},{0}{2},{0}{2}"})), place.width, expected,
                       source));
    } else {
      emit(fmt::format("MOV W{},#{}", expected, below(3)));
    }
    emit(fmt::format("CAS{0}{1} {2}{3},{2}26,[X28]", ordering(), place.suffix, place.width, next_result_++));
  }

  void barrier() {
    emit(one_of({"DMB SY", "DMB LD", "DMB LD", "DMB ST", "DSB ST", "DSB LD", "ISB", "ISB", "DMB NSH"}));
  }

  // To the next instruction, or over all that follow.
  void branch() {
    if (!has_result()) return;
    const std::string label = fmt::format("L{}_{}", id_, lines_.size());
    const char* name = one_of({"CBZ", "CBNZ"});
    emit(fmt::format("{} W{},{}", name, earlier_result(), label));
    if (chance(2)) {
      open_labels_.push_back(label);
    } else {
      emit(label + ":");
    }
    if (chance(2)) emit("ISB");
  }

  void select() {
    if (!has_result()) return;
    emit(fmt::format("CMP W{},#0", earlier_result()));
    emit("MOV W24,#1");
    const unsigned other = chance(2) ? 24 : earlier_result();
    emit(fmt::format("CSEL W{},W24,W{},{}", next_result_++, other, one_of({"EQ", "NE"})));
  }

  std::mt19937_64& random_;
  const RandomShape& shape_;
  unsigned id_;
  unsigned& next_value_;
  unsigned next_result_ = kFirstResult;
  unsigned last_location_ = 0;
  std::vector<std::string> lines_;
  std::vector<std::string> open_labels_;
};

}  // namespace

std::string random_litmus(std::uint64_t seed, const RandomShape& shape) {
  std::mt19937_64 random(seed);
  unsigned next_value = 0;
  std::vector<std::vector<std::string>> threads;
  const char* type = shape.mixed_sizes && !shape.misaligned ? "uint64_t" : "uint32_t";
  std::string initial = fmt::format("{0} x; {0} y; {0} z;", shape.mixed_sizes ? "uint64_t" : type);
  std::string observed = "x; y; z;";
  for (unsigned id = 0; id < shape.threads; ++id) {
    ThreadWriter thread(random, shape, id, next_value);
    id == 0 && shape.ordered_observer ? thread.write_observer() : thread.write_thread();
    threads.push_back(thread.lines());
    initial += fmt::format("\n{0}:X0=x; {0}:X1=y; {0}:X2=z;", id);
    for (unsigned result = kFirstResult; result < thread.results_end(); ++result) {
      initial += fmt::format(" {} {}:X{};", type, id, result);
      observed += fmt::format(" {}:X{};", id, result);
    }
  }

  return fmt::format("AArch64 random-{}\n{{\n{}\n}}\n{}locations [{}]\nexists (x=0)\n", seed, initial, columns(threads),
                     observed);
}

}  // namespace ravel::testing
