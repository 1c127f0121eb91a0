#include "src/explore/trace/step_names.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "elf/layout.hpp"

namespace ravel::trace {
namespace {

class Numerals final : public Names {
 public:
  std::string location(Footprint footprint) const override {
    return fmt::format("{:#x}/{}", footprint.address, footprint.size);
  }
  std::string value(Word value, std::uint64_t size) const override {
    constexpr Word kLargestDecimal = 0xffff;
    if (size < sizeof(Word)) value &= bit(8 * size) - 1;
    return value <= kLargestDecimal ? std::to_string(value) : fmt::format("{:#x}", value);
  }
  std::string instruction_word(std::uint32_t word, std::string /*assembly*/) const override {
    return Names::instruction_word(word, "");
  }
};

// How a thread's words for a transition start, and the stored kind. To reword a transition, change only the left.
constexpr std::pair<std::string_view, std::string_view> kTransitionKinds[] = {
    {"satisfy read from memory", "satisfy-read"},
    {"propagate write", "propagate-write"},
    {"satisfy read by forwarding, and issue", "forward-and-issue"},
    {"satisfy read by forwarding", "forward"},
    {"issue read request", "issue-read"},
    {"complete load", "complete-load"},
    {"finish load", "finish-load"},
    {"commit store", "commit-store"},
    {"commit barrier", "commit-barrier"},
    {"finish branch", "finish-branch"},
    {"take the result from the value compared", "use-compared"},
    {"take the result from the read", "use-read"},
    {"wait for the branch's target", "await-target"},
    {"guess that the store-exclusive succeeds", "succeed-exclusive"},
    {"fail the store-exclusive", "fail-exclusive"},
    {"guess that the condition holds", "guess-true"},
    {"guess that the condition fails", "guess-false"},
    {"take the library's first way", "guess-false"},
    {"take the library's second way", "guess-true"},
    {"decode instruction", "decode"},
    {"perform DC", "clean-line"},
    {"begin IC", "begin-invalidation"},
    {"complete IC", "complete-invalidation"},
    {"go round the loop", "repeat"},
    {"fetch speculatively, as if not taken", "fetch-next"},
    {"fetch speculatively, as if taken", "fetch-taken"},
    {"fetch speculatively, at target", "fetch-target"},
    {"choose the first branch", "choose-first"},
    {"choose the later branch", "choose-second"},
    {"load by forwarding", "forward"},
    {"load", "load"},
    {"store gate", "store-gate"},
    {"store", "store"},
    {"fence", "fence"},
};

std::string kind_of(const TransitionPlace* place, const std::optional<StorageRequest>& request) {
  if (place == nullptr) {
    if (!request) return "step";
    return request->kind == StorageRequest::Kind::kRead    ? "load"
           : request->kind == StorageRequest::Kind::kWrite ? "store"
                                                           : "fence";
  }
  const std::string_view words = place->words;
  for (const auto& [start, kind] : kTransitionKinds) {
    if (!words.starts_with(start)) continue;
    if (kind == "fetch-target") return std::string(kind).append(words.substr(start.size()));
    return std::string(kind).append(words.ends_with("leaving the load incomplete") ? " incomplete" : "");
  }
  return plain_words(words);
}

const TransitionPlace* find_place(const ThreadView& view, const ThreadTransition& transition) {
  const auto found = std::ranges::find(view.transitions, transition.name, &TransitionPlace::name);
  return found == view.transitions.end() ? nullptr : &*found;
}

// The kind, and the bytes concerned. A value that is not sent to storage may have been forgotten, so it is left out.
std::string action_of(const ThreadView& view, const TransitionPlace* place,
                      const std::optional<StorageRequest>& request) {
  std::string text = kind_of(place, request);
  std::optional<Footprint> bytes;
  if (request && request->kind != StorageRequest::Kind::kBarrier) {
    bytes = request->footprint;
  } else if (place != nullptr && place->instance && place->access) {
    bytes = view.instances[*place->instance].accesses[*place->access].footprint;
  }
  if (bytes) text.append(" ").append(numerals().location(*bytes));
  if (request && request->kind == StorageRequest::Kind::kWrite)
    text.append("=").append(numerals().value(request->value, request->footprint.size));
  return text;
}

}  // namespace

const Names& numerals() {
  static const Numerals kNumerals;
  return kNumerals;
}

StepNamer::StepNamer(const Program& program) : program_(program) {
  if (program.architecture != Architecture::kWsl) return;
  for (const Thread& thread : program.threads) {
    std::vector<std::uint32_t>& starts = statements_.emplace_back();
    for (const Instruction& instruction : thread.code) starts.push_back(instruction.span.offset);
    std::ranges::sort(starts);
    starts.erase(std::unique(starts.begin(), starts.end()), starts.end());
  }
}

// All the steps that an instruction or a statement is lowered to have its number. Empty for ravel's own code.
std::optional<Word> StepNamer::instruction_of(ThreadId thread, const InstanceView& instance) const {
  if (!statements_.empty())
    return std::ranges::lower_bound(statements_[thread], instance.span.offset) - statements_[thread].begin() + 1;
  const Thread& own = program_.threads[thread];
  if (program_.shared_code) {
    const Address site = elf::site_of(instance.address);
    return own.text.contains({site, 1}) ? std::nullopt : std::optional(site);
  }
  auto step = std::ranges::lower_bound(own.code, instance.address, {}, &Instruction::address);
  if (step == own.code.end() || step->address != instance.address || step->span.length == 0) return instance.address;
  while (step != own.code.begin() && std::prev(step)->span.offset == step->span.offset) --step;
  return step->address;
}

std::string StepNamer::transition(ThreadId thread, const ThreadView& view, const ThreadSummary& summary,
                                  const ThreadTransition& transition) const {
  const auto instruction_at = [&](const TransitionPlace* place) {
    return place != nullptr && place->instance ? instruction_of(thread, view.instances[*place->instance])
                                               : std::nullopt;
  };
  const auto order_of = [](const TransitionPlace* place, const ThreadTransition& one) {
    return place != nullptr ? std::tuple(place->instance.value_or(0), place->access.value_or(0), &one)
                            : std::tuple(std::size_t{0}, std::size_t{0}, &one);
  };
  const TransitionPlace* const place = find_place(view, transition);
  const std::optional<Word> instruction = instruction_at(place);
  const std::string action = action_of(view, place, transition.request);

  // Only instances that offer the same are counted, as how many others are in flight depends on the lowering.
  const auto is_earlier_twin = [&](const ThreadTransition& other) {
    const TransitionPlace* const there = find_place(view, other);
    return order_of(there, other) < order_of(place, transition) && instruction_at(there) == instruction &&
           action_of(view, there, other.request) == action;
  };
  const std::ptrdiff_t twins = std::ranges::count_if(summary.transitions, is_earlier_twin);

  std::string where = !instruction          ? "-"
                      : statements_.empty() ? fmt::format("{:#x}", *instruction)
                                            : std::to_string(*instruction);
  if (twins != 0) where += fmt::format("({})", twins + 1);
  return fmt::format("thread {} {} {}", thread, where, action);
}

std::string name_response(const StorageRequest& request, const StorageTraits& traits, const Effect& effect) {
  if (request.cache == StorageRequest::Cache::kDecode) return fmt::format(" {:#010x}", effect.reply);
  std::string text;
  if (request.kind == StorageRequest::Kind::kRead && !traits.answers_later)
    text = "=" + numerals().value(effect.reply, request.footprint.size);
  return effect.label.empty() ? text : text + " " + plain_words(effect.label);
}

std::string name_storage_step(const Effect& effect, const Journal& journal) {
  std::string text = "storage " + (effect.label.empty() ? "step" : effect.label);
  if (!effect.part.empty()) text += " (" + effect.part + ")";
  // Without a label, what threads hear of it is all that sets it apart.
  for (const Notice& notice : effect.label.empty() ? std::span(effect.notices) : std::span<const Notice>()) {
    const Deed* const read = notice.kind == Notice::Kind::kAnswer ? journal.read_answered_by(notice) : nullptr;
    text += read != nullptr ? " answering " + numerals().access(false, read->request.footprint, notice.value)
                            : " changing " + numerals().location(notice.footprint);
    const ThreadMask hearers = notice.threads & ~ThreadMask{0} >> (64 - journal.program().threads.size());
    if (hearers != 0) text += " for " + name_threads(hearers);
  }
  // Lazy storage moves other events on the way, and its label does not say how that orders writes (R+dmbs).
  std::vector<std::pair<Footprint, Word>> ordered = effect.ordered;
  std::ranges::stable_sort(ordered, {}, [](const auto& write) { return write.first.address; });
  if (!ordered.empty()) text += " ordering";
  for (const auto& [bytes, value] : ordered) text += " " + numerals().access(true, bytes, value);
  return plain_words(text);
}

std::string plain_words(std::string_view text) {
  std::string words;
  words.reserve(text.size());
  for (const char letter : text) {
    if (static_cast<unsigned char>(letter) > ' ') {
      if (letter != '#') words += letter;
    } else if (!words.empty() && words.back() != ' ') {
      words += ' ';
    }
  }
  if (words.ends_with(' ')) words.pop_back();
  return words;
}

}  // namespace ravel::trace
