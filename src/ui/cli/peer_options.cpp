// An option is dropped only if the states would be the same with it and without it.
#include "src/ui/cli/peer_options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <sstream>

namespace ravel::cli {
namespace {

enum class PeerForm : std::uint8_t {
  kValue,    // `ours` takes the same value. With no `ours`, both words are dropped.
  kFlag,     // `ours` takes no value either.
  kSwitch,   // `ours` if true. rmem wants "true" or "false" after it, and so does herd7.
  kOnlyOff,  // A switch that may be false. If it is true, `ours` is advice.
  kRandom,
  kModel,
  kVariant,
  kInstead,  // `ours` is advice.
};

struct PeerOption {
  std::string_view names;
  PeerForm form;
  std::string_view ours;
};

constexpr PeerOption kPeerOptions[] = {
    {"-model -cat", PeerForm::kModel},
    {"-variant", PeerForm::kVariant},
    {"-set-libdir", PeerForm::kValue, "-I"},
    {"-unroll -loop_limit", PeerForm::kValue, "--unroll"},
    {"-timeout", PeerForm::kValue, "--timeout"},
    {"-kinds", PeerForm::kValue, "--kinds"},
    {"-j", PeerForm::kValue, "--jobs"},
    {"-top", PeerForm::kValue, "--topology"},
    {"-skipcheck -skipchecks", PeerForm::kValue, "--skip-check"},
    {"-random_traces", PeerForm::kValue, "--random"},
    {"-random_seed", PeerForm::kValue, "--seed"},
    {"-hexa -pp_hex", PeerForm::kSwitch, "--hex"},
    {"-q -v", PeerForm::kFlag},
    {"-optace -speedcheck -pp_style -thread_fetch_limit", PeerForm::kValue},
    {"-eager -eager_local_mem -eager_fetch_unmodified -hash_prune -partial_order_reduction -priority_reduction "
     "-prune_restarts -prune_discards -prune_late_writes -new_run -shallow_embedding -topauto -colours -exit",
     PeerForm::kSwitch},
    {"-interactive", PeerForm::kOnlyOff, "use 'ravel step FILE' or 'ravel serve FILE'"},
    {"-random", PeerForm::kRandom},
    {"-big_endian", PeerForm::kOnlyOff, "memory is always little-endian"},
    {"-cmds -follow", PeerForm::kInstead, "give the commands to 'ravel step FILE' on standard input"},
    {"-show -showevents -doshow -unshow -gv -view -o -dot -dot_final -dot_final_ok -dot_final_not_ok -dot_dir "
     "-graph_backend",
     PeerForm::kInstead, "use --graph to draw executions"},
    {"-through", PeerForm::kInstead, "use 'ravel why FILE' to see what forbids an outcome, or --skip-check NAME"},
    {"-logdir -state_output", PeerForm::kInstead, "use --output DIR, or redirect standard output"},
    {"-print_cexs", PeerForm::kInstead, "use --format json, or 'ravel why FILE'"},
    {"-conds -final_cond", PeerForm::kInstead, "put the condition in the test, or give an executable --condition"},
    {"-conf", PeerForm::kInstead, "put its options on the command line"},
    {"-bell -macros", PeerForm::kInstead, "ravel runs machine code, not LISA or C litmus tests"},
    {"-elf_threads -shared_memory -shared_memory_str -branch_targets -branch_targets_str", PeerForm::kInstead,
     "drop it, as ravel works this out"},
    {"-list_isas", PeerForm::kInstead, "use 'ravel models'"},
    {"-version", PeerForm::kInstead, "use --version"},
    {"-help", PeerForm::kInstead, "use --help"},
};

// Their names for our models. An empty one is an rmem setting that changes no result.
constexpr std::pair<std::string_view, std::string_view> kPeerModels[] = {
    {"pldi11", "power"},      {"promising", "flat"},     {"promise_first", ""},          {"aarch64.cat", "armv8.cat"},
    {"ppc.cat", "power.cat"}, {"x86tso.cat", "tso.cat"}, {"x86tso-mixed.cat", "tso.cat"}};

const PeerOption* find_peer_option(const std::string& word) {
  if (!word.starts_with('-') || word.find(' ') != std::string::npos) return nullptr;
  const auto* const found = std::ranges::find_if(kPeerOptions, [&](const PeerOption& option) {
    return fmt::format(" {} ", option.names).find(' ' + word + ' ') != std::string::npos;
  });
  return found == std::end(kPeerOptions) ? nullptr : found;
}

class Translation {
 public:
  explicit Translation(const Arguments& theirs) : theirs_(theirs), next_(theirs.begin()) {}

  Arguments run() && {
    while (next_ != theirs_.end() && *next_ != "--") {
      const std::string& word = *next_++;
      if (const PeerOption* const option = find_peer_option(word)) {
        translate(word, *option);
      } else {
        ours_.push_back(word);
      }
    }
    if (wants_random_ && std::ranges::count(ours_, "--random") == 0) {
      throw UsageError("'-random true' needs -random_traces N; or use --random N");
    }
    ours_.insert(ours_.end(), next_, theirs_.end());
    return std::move(ours_);
  }

 private:
  void translate(const std::string& word, const PeerOption& option) {
    switch (option.form) {
      case PeerForm::kValue: return add({option.ours, take_value(word)});
      case PeerForm::kFlag: return add({option.ours});
      case PeerForm::kSwitch: return add({take_switch() ? option.ours : ""});
      case PeerForm::kRandom: wants_random_ = take_switch(); return;
      case PeerForm::kModel: return add_model(take_value(word));
      case PeerForm::kVariant: return add_variants(take_value(word));
      case PeerForm::kOnlyOff:
        if (!take_switch()) return;
        throw UsageError(fmt::format("'{} true' is not supported; {}", word, option.ours));
      case PeerForm::kInstead: throw UsageError(fmt::format("'{}' is not supported; {}", word, option.ours));
    }
  }

  void add(std::initializer_list<std::string_view> words) {
    if (words.begin()->empty()) return;
    for (const std::string_view word : words) ours_.emplace_back(word);
  }

  const std::string& take_value(const std::string& option) {
    if (next_ == theirs_.end()) throw UsageError(fmt::format("'{}' needs a value", option));
    return *next_++;
  }

  bool take_switch() {
    if (next_ == theirs_.end() || (*next_ != "true" && *next_ != "false")) return true;
    return *next_++ == "true";
  }

  // A file of the user's own wins, wherever it may be.
  void add_model(const std::string& name) {
    const auto is_folder_option = [](const std::string& word) {
      return word.starts_with("-I") || word == "-set-libdir";
    };
    std::error_code ignored;
    const bool may_be_file = name.ends_with(".cat") &&
                             (std::filesystem::exists(name, ignored) || std::ranges::any_of(theirs_, is_folder_option));
    const auto* const known = std::ranges::find(kPeerModels, name, [](const auto& row) { return row.first; });
    const std::string_view model = known == std::end(kPeerModels) || may_be_file ? name : known->second;
    if (!model.empty() || name.empty()) add({"--model", model});
  }

  // Mixed sizes need no mode, and a test that changes its code gets a model that can run it. A cat file may still ask.
  void add_variants(const std::string& list) {
    std::istringstream variants(list);
    for (std::string variant; std::getline(variants, variant, ',');) {
      if (variant == "mixed" || variant == "unaligned" || variant == "self" || variant == "ifetch") continue;
      throw UsageError(
          fmt::format("'-variant {0}' is not supported, only mixed, unaligned, self and ifetch are; if it merely "
                      "chooses a part of your cat file, use --variant {0}",
                      variant));
    }
    const auto is_cat_file = [](const std::string& word) { return word.ends_with(".cat"); };
    if (std::ranges::any_of(theirs_, is_cat_file)) add({"--variant", list});
  }

  const Arguments& theirs_;
  Arguments::const_iterator next_;
  Arguments ours_;
  bool wants_random_ = false;
};

}  // namespace

Arguments translate_peer_options(const Arguments& arguments) { return Translation(arguments).run(); }

}  // namespace ravel::cli
