#include "tests/process/random_programs.hpp"

#include <fmt/core.h>

#include <random>

namespace ravel::testing {
namespace {

constexpr std::string_view kMarker = "the program to run: ";

constexpr std::string_view kPrelude = R"(#include <pthread.h>
enum { RLX = __ATOMIC_RELAXED, ACQ = __ATOMIC_ACQUIRE, REL = __ATOMIC_RELEASE, AR = __ATOMIC_ACQ_REL,
       SC = __ATOMIC_SEQ_CST };
int shared[3], seen[3];
pthread_mutex_t locks[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
#define SEE(value) (r = 10 * r + (value))
#define CAS(place, old, new, order) ({ int e = old; __atomic_compare_exchange_n(place, &e, new, 0, order, RLX); e; })
)";

class ProgramWriter {
 public:
  explicit ProgramWriter(std::uint64_t seed) : random_(seed), seed_(seed) {}

  // Threads that share their code are what symmetry looks for. Main either joins in, or only waits.
  std::string write() {
    const unsigned threads = 2 + below(2);
    const unsigned functions = below(3) == 0 ? 1 + below(threads - 1) : threads;
    const unsigned started = threads - below(2);
    is_told_its_number_ = functions == threads || below(2) == 0;
    std::string text;
    for (unsigned n = 0; n < functions; ++n) {
      text += fmt::format("static void* thread_{}_{}(void* self) {{\n  long id = (long)self, r = 0;\n", seed_, n);
      text += body(n, threads == 2) + "  return (void*)r;\n}\n";
    }
    text += fmt::format("static void program_{}(void) {{\n  pthread_t threads[3];\n  void* result;\n", seed_);
    for (unsigned n = 0; n < threads; ++n) {
      const std::string function = fmt::format("thread_{}_{}", seed_, n % functions);
      const unsigned id = is_told_its_number_ ? n : 0;
      text += n < started ? fmt::format("  pthread_create(&threads[{}], 0, {}, (void*){});\n", n, function, id)
                          : fmt::format("  seen[{}] = (long){}((void*){});\n", n, function, id);
    }
    for (unsigned n = 0; n < started; ++n)
      text += fmt::format("  pthread_join(threads[{0}], &result), seen[{0}] = (long)result;\n", n);
    return text + "}\n";
  }

 private:
  unsigned below(std::size_t limit) { return static_cast<unsigned>(random_() % limit); }
  std::string_view one_of(std::initializer_list<std::string_view> words) { return words.begin()[below(words.size())]; }

  std::string access(unsigned variable) {
    const std::string place = fmt::format("&shared[{}]", variable);
    const std::string value = fmt::format("{}{}", 1 + below(2), one_of({"", " + id", " + id", " + (r & 1)"}));
    const std::string_view order = one_of({"RLX", "RLX", "RLX", "ACQ", "REL", "AR"});
    switch (below(12)) {
      case 0: return fmt::format("SEE(__atomic_fetch_add({}, 1, {}));", place, order);
      case 1: return fmt::format("SEE(__atomic_exchange_n({}, {}, {}));", place, value, order);
      case 2: return fmt::format("SEE(CAS({}, {}, {}, {}));", place, below(2), value, order);
      case 3:
      case 4:
      case 5:
      case 6: return fmt::format("SEE(__atomic_load_n({}, {}));", place, one_of({"RLX", "RLX", "RLX", "ACQ", "SC"}));
      default: return fmt::format("__atomic_store_n({}, {}, {});", place, value, one_of({"RLX", "RLX", "REL"}));
    }
  }

  std::string statement(unsigned variable) {
    std::string inner = access(variable);
    const unsigned lock = below(4) / 3;
    const std::string unlock = fmt::format("pthread_mutex_unlock(&locks[{}]);", lock);
    switch (below(14)) {
      case 0: return fmt::format("pthread_mutex_lock(&locks[{}]); {} {}", lock, inner, unlock);
      case 1:
        return fmt::format("pthread_mutex_lock(&locks[0]); SEE(shared[2]++); {} pthread_mutex_unlock(&locks[0]);",
                           inner);
      case 2: return fmt::format("if (pthread_mutex_trylock(&locks[{}]) == 0) {{ {} {} }}", lock, inner, unlock);
      case 3: return fmt::format("if (r % 10 == 0) {}", inner);
      default: return inner;
    }
  }

  // It starts at one variable and ends at the other, so that threads close cycles.
  std::string body(unsigned thread, bool may_be_long) {
    std::string text = "  " + statement(thread % 2) + "\n";
    if (may_be_long && below(2) == 0) text += "  " + statement(below(2)) + "\n";
    if (below(4) == 0) text += fmt::format("  __atomic_thread_fence({});\n", one_of({"ACQ", "REL", "SC"}));
    return text + "  " + statement(1 - thread % 2) + "\n";
  }

  std::mt19937_64 random_;
  std::uint64_t seed_;
  bool is_told_its_number_ = true;
};

}  // namespace

std::vector<RandomProgram> random_programs(std::uint64_t first, std::uint8_t count, const Build& build) {
  std::vector<RandomProgram> programs;
  std::string source(kPrelude);
  std::string table;
  for (std::uint64_t seed = first; seed < first + count; ++seed) {
    source += programs.emplace_back(RandomProgram{ProgramWriter(seed).write()}).source;
    table += fmt::format("program_{}, ", seed);
  }
  source += fmt::format(
      "static void (*const programs[])(void) = {{{}}};\n"
      "volatile unsigned char choice[] = \"{}\";\n"
      "int main(void) {{ programs[choice[sizeof choice - 1]](); }}\n",
      table, kMarker);
  std::string bytes = read_bytes(compile_text(source, build));
  const std::size_t choice = bytes.find(kMarker) + kMarker.size();
  for (RandomProgram& program : programs) {
    program.bytes = bytes;
    ++bytes.at(choice);
  }
  return programs;
}

}  // namespace ravel::testing
