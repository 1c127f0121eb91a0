#include "tests/models/x86_cc/view_orders.hpp"

#include <algorithm>
#include <array>
#include <set>

namespace ravel::testing {
namespace {

using enum Operation::Kind;
using EventSet = Word;
using Relation = std::array<EventSet, 16>;  // Each event's predecessors.

constexpr std::size_t kInitial = 63;  // In place of a write.

struct Event {
  std::size_t thread;
  std::size_t location;
  bool is_write;
  Operation operation;

  bool is_locked() const { return operation.kind >= kExchange; }
};

bool has(EventSet set, std::size_t event) { return (set & bit(event)) != 0; }

class Enumeration {
 public:
  // An instruction's write is the event after its read. A fence has a location of its own.
  explicit Enumeration(const StraightProgram& program) : threads_(program.size()), stores_(kLocations) {
    for (std::size_t thread = 0; thread < threads_; ++thread) {
      for (const Operation& operation : program[thread]) {
        if (operation.kind == kFence) stores_.emplace_back();
        const std::size_t location = operation.kind == kFence ? stores_.size() - 1 : operation.location;
        if (operation.kind >= kExchange) locks_.push_back(events_.size());
        if (operation.kind != kStore) events_.push_back({thread, location, false, operation});
        if (operation.kind == kLoad) continue;
        stores_[location].push_back(events_.size());
        events_.push_back({thread, location, true, operation});
      }
    }
    sources_.resize(events_.size());
  }

  ValidExecutions run() && {
    choose_write_orders(0, preserved_program_order());
    return {{outcomes_.begin(), outcomes_.end()}, has_race_};
  }

 private:
  // Includes intra-instruction causality, which is only ever from a read to a write.
  Relation preserved_program_order() const {
    Relation order{};
    for (std::size_t later = 0; later < events_.size(); ++later) {
      for (std::size_t earlier = 0; earlier < later; ++earlier) {
        const Event& a = events_[earlier];
        const Event& b = events_[later];
        const bool kept = !a.is_write || b.is_write || a.location == b.location || a.is_locked() || b.is_locked();
        if (a.thread == b.thread && kept) add(order, earlier, later);
      }
    }
    return order;
  }

  // Keeps the relation transitive. Returns whether it is still acyclic, which check_causality needs.
  static bool add(Relation& order, std::size_t from, std::size_t to) {
    const EventSet before = order.at(from) | bit(from);
    for (std::size_t n = 0; n < order.size(); ++n) order[n] |= n == to || has(order[n], to) ? before : 0;
    return !has(before, to);
  }

  void choose_write_orders(std::size_t location, const Relation& order) {
    if (location == stores_.size()) return choose_lock_order(order);
    std::vector<std::size_t>& stores = stores_[location];
    do {
      Relation next = order;
      bool acyclic = true;
      for (std::size_t n = 1; n < stores.size(); ++n) acyclic &= add(next, stores[n - 1], stores[n]);
      if (acyclic) choose_write_orders(location + 1, next);
    } while (std::ranges::next_permutation(stores).found);
  }

  void choose_lock_order(const Relation& order) {
    do {
      Relation next = order;
      bool acyclic = true;
      for (std::size_t n = 1; n < locks_.size(); ++n) acyclic &= add(next, locks_[n - 1] + 1, locks_[n]);
      if (acyclic) choose_sources(0, next);
    } while (std::ranges::next_permutation(locks_).found);
  }

  void choose_sources(std::size_t event, const Relation& order) {
    if (event == events_.size()) return judge(order);
    sources_[event] = kInitial;
    choose_sources(event + 1, order);
    if (events_[event].is_write) return;
    for (const std::size_t write : stores_[events_[event].location]) {
      Relation next = order;
      sources_[event] = write;
      if (add(next, write, event)) choose_sources(event + 1, next);
    }
  }

  // Whether a view order that starts with `placed`, and has `latest` as each location's last write, can be finished.
  bool has_view_order(const Relation& happens_before, EventSet viewed, EventSet placed,
                      std::array<std::size_t, 16> latest, std::size_t forced) const {
    for (std::size_t n = 0; n < events_.size(); ++n) {
      const Event& event = events_[n];
      if (!has(viewed & ~placed, n) || (happens_before[n] & viewed & ~placed) != 0) continue;
      if (forced != kInitial && n != forced) continue;                            // check_atomicity
      if (!event.is_write && sources_[n] != latest.at(event.location)) continue;  // check_rfmap_*
      std::array<std::size_t, 16> after = latest;
      if (event.is_write) after.at(event.location) = n;
      const bool opens_lock = event.is_locked() && !event.is_write;
      if (has_view_order(happens_before, viewed, placed | bit(n), after, opens_lock ? n + 1 : kInitial)) return true;
    }
    return placed == viewed;
  }

  Word value_of(std::size_t event) const {
    if (event == kInitial) return 0;
    if (!events_[event].is_write) return value_of(sources_[event]);
    const Operation& operation = events_[event].operation;
    return operation.value + (operation.kind == kIncrement || operation.kind == kLockedAdd ? value_of(event - 1) : 0);
  }

  void judge(const Relation& happens_before) {
    std::array<std::size_t, 16> initial{};
    initial.fill(kInitial);
    for (std::size_t thread = 0; thread < threads_; ++thread) {
      EventSet viewed = 0;
      for (std::size_t n = 0; n < events_.size(); ++n)
        viewed |= events_[n].is_write || events_[n].thread == thread ? bit(n) : 0;
      if (!has_view_order(happens_before, viewed, 0, initial, kInitial)) return;
    }

    Outcome outcome;
    for (std::size_t n = 0; n < events_.size(); ++n) {
      const Event& read = events_[n];
      if (read.is_write) continue;
      if (read.operation.kind != kIncrement && read.operation.kind != kFence) outcome.push_back(value_of(n));
      for (const std::size_t write : stores_[read.location])
        has_race_ |= !has(happens_before[n], write) && !has(happens_before[write], n);
    }
    for (std::size_t location = 0; location < kLocations; ++location)
      outcome.push_back(stores_[location].empty() ? 0 : value_of(stores_[location].back()));
    outcomes_.insert(outcome);
  }

  std::size_t threads_;
  std::vector<Event> events_;
  std::vector<std::vector<std::size_t>> stores_;  // The write serialisation.
  std::vector<std::size_t> locks_;                // The lock serialisation, by each instruction's read.
  std::vector<std::size_t> sources_;              // The reads-from map.
  std::set<Outcome> outcomes_;
  bool has_race_ = false;
};

}  // namespace

ValidExecutions valid_executions(const StraightProgram& program) { return Enumeration(program).run(); }

}  // namespace ravel::testing
