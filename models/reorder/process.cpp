#include "models/reorder/process.hpp"

namespace ravel::reorder {
namespace {

Word pack(const flat::LoopProgress& loop) {
  return Word{loop.repeats} << 3 | Word{loop.idle} << 2 | Word{loop.tested_memory} << 1 | Word{loop.tested_counter};
}

flat::LoopProgress unpack(Word word) {
  return {static_cast<std::uint8_t>(word >> 3), (word & 4) != 0, (word & 2) != 0, (word & 1) != 0};
}

}  // namespace

Process Process::initial(const Context& context) {
  const std::vector<Word>& registers = context.program.threads[context.id].registers;
  return {.locals = {.at = context.code.start(),
                     .values = {registers.begin(), registers.end()},
                     .progress = flat::initial_progress(context.code)}};
}

StateBuffer Process::encode(const Context& context) const {
  const bool is_finished = locals.at == context.code.end();
  const RegisterSet live = context.forgets_dead_values ? context.code[locals.at].live_before : RegisterSet::all();
  const std::vector<Word>& initial_values = context.program.threads[context.id].registers;
  RegisterSet changed;
  for (std::size_t name = 0; name < initial_values.size(); ++name) {
    if (locals.values[name] != initial_values[name] && live.contains(name)) changed.insert(name);
  }
  const Footprint reserved = live.contains(flat::kReservation) ? locals.reserved : Footprint{};
  const RegisterSet from_memory = is_finished ? RegisterSet{} : locals.from_memory & live;
  StateBuffer words = {Word{is_finished ? 0 : locals.progress.repeated} << 32 | reserved.size << 16 | locals.at,
                       reserved.address,
                       from_memory.low,
                       from_memory.high,
                       changed.low,
                       changed.high};
  for (const Register name : changed) words.push_back(locals.values[name]);
  for (const flat::LoopProgress& loop : locals.progress.loops) words.push_back(pack(loop));
  for (const Instance& instance : instances) {
    const Word choice = instance.choice ? 2 + Word{*instance.choice} : 0;
    words.insert(words.end(), {instance.loaded.size() << 40 | instance.reserved.size << 24 |
                                   Word{instance.is_stale} << 18 | choice << 16 | instance.guess,
                               instance.done, instance.unresolved, instance.reserved.address, instance.watched.address,
                               instance.watched.size});
    words.insert(words.end(), instance.loaded.begin(), instance.loaded.end());
  }
  return words;
}

Process Process::decode(const Context& context, StateView words) {
  Process process = initial(context);
  Locals& locals = process.locals;
  auto next = words.begin();
  const Word header = *next++;
  locals.at = static_cast<CodeIndex>(header);
  locals.progress.repeated = static_cast<std::uint32_t>(header >> 32);
  locals.reserved = {*next++, header >> 16 & 0xffff};
  locals.from_memory = {*next++, *next++};
  for (const Register name : RegisterSet{*next++, *next++}) locals.values[name] = *next++;
  for (flat::LoopProgress& loop : locals.progress.loops) loop = unpack(*next++);
  while (next != words.end()) {
    Instance& instance = process.instances.emplace_back();
    const Word fields = *next++;
    instance.guess = static_cast<CodeIndex>(fields);
    if ((fields >> 17 & 1) != 0) instance.choice = (fields >> 16 & 1) != 0;
    instance.done = *next++;
    instance.unresolved = *next++;
    instance.reserved = {*next++, fields >> 24 & 0xffff};
    instance.watched.address = *next++;
    instance.watched.size = *next++;
    instance.is_stale = (fields >> 18 & 1) != 0;
    for (Word count = fields >> 40; count > 0; --count) instance.loaded.push_back(*next++);
  }
  return process;
}

}  // namespace ravel::reorder
