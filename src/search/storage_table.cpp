#include "src/search/storage_table.hpp"

namespace ravel::search {

// Interns responses. With a place for one notice, it allocates nothing for them.
class StorageTable::Sink final : public ResponseSink {
 public:
  Sink(StorageTable& table, Id state, Arena& arena, NamedNotice* only_notice = nullptr)
      : table_(table), state_(state), arena_(arena), only_notice_(only_notice) {}

  void add(const StorageResponse& response) override {
    const Id state = response.state ? table_.states_.intern(*response.state, arena_) : state_;
    const std::size_t count = response.notices.size();
    const std::span notices =
        only_notice_ != nullptr ? std::span(only_notice_, count) : arena_.make<NamedNotice>(count);
    for (std::size_t n = 0; n < count; ++n) notices[n] = {response.notices[n], name(response.notices[n])};
    const auto is_same = [&](const Response& other) {
      return other.state == state && other.reply == response.reply &&
             std::ranges::equal(other.notices, notices, [](const NamedNotice& a, const NamedNotice& b) {
               return a.name == b.name && a.notice.threads == b.notice.threads;
             });
    };
    if (std::ranges::none_of(responses_, is_same)) responses_.push_back({state, given_, response.reply, notices});
    ++given_;
  }

  const auto& responses() const { return responses_; }

 private:
  // A footprint's size is 1 to 8, which leaves the multiples of 16 for answers.
  Word name(const Notice& notice) const {
    const Word place = notice.footprint.address << 4 | notice.footprint.size;
    if (notice.kind != Notice::Kind::kAnswer) return notice.kind == Notice::Kind::kFreed ? place | bit(63) : place;
    return Word{table_.answers_->intern(std::array<Word, 3>{notice.tag, notice.value, notice.origins}, arena_)} << 4;
  }

  StorageTable& table_;
  Id state_;
  Arena& arena_;
  NamedNotice* only_notice_;
  std::uint32_t given_ = 0;
  boost::container::small_vector<Response, 8> responses_;
};

StorageTable::StorageTable(const StorageSubsystem& storage, const Interner<RequestNode>& requests,
                           CountedMemory& memory)
    : storage_(storage),
      only_conflicts_interact_(storage.traits().only_conflicts_interact),
      requests_(requests),
      states_(memory) {
  if (storage.traits().answers_later) answers_.emplace(memory);
}

StorageTable::Responses StorageTable::start(Arena& arena) {
  Sink sink(*this, 0, arena);
  storage_.start(sink);
  return arena.copy(sink.responses());
}

StorageTable::Responses StorageTable::remember(Id state, Id request, Arena& arena) {
  const Node& node = states_[state];
  return node.responses.find_or_add(request, arena, [&] {
    Sink sink(*this, state, arena);
    if (request >= kSteps) {
      storage_.step(node.words, request == kLastSteps, sink);
    } else {
      storage_.accept(node.words, requests_[request].request, sink);
    }
    return arena.copy(sink.responses());
  });
}

void StorageTable::refill(Recent& entry, Id state, Id request, Arena& arena) {
  Sink sink(*this, state, arena, &entry.notice);
  storage_.accept(states_[state].words, requests_[request].request, sink);
  entry.response = sink.responses().front();
}

}  // namespace ravel::search
