// Reads that storage answers later, as in Flowing and POP (Flur et al., "Modelling the ARMv8 Architecture,
// Operationally", POPL 2016). Storage keeps reads of one address in the order of issue. Two that are issued out of
// program order must therefore read the same writes, or the later one restarts.
#include <algorithm>

#include "models/thread/settle.hpp"

namespace ravel::flat {
namespace {

// A read further back than the set can say shares its last member.
std::uint32_t distance_bit(const Access& read, const Access& earlier) {
  return read.ordinal == earlier.ordinal ? 0 : 1U << std::min(read.ordinal - earlier.ordinal - 1, 31);
}

bool may_overlap(const Access& read, const Access& other) {
  return !other.footprint_determined || other.overlaps(read);
}

}  // namespace

// Notes what must be remembered if the read is issued now. The tag depends on the order of issue only in loops.
void Settler::prepare_to_issue(Access& read) {
  read.overtook = 0;
  for (const Access& other : before(read)) {
    if (other.is_read() && !other.issued && !other.done && may_overlap(read, other))
      read.overtook |= distance_bit(read, other);
  }
  read.tag = static_cast<std::uint16_t>(read.instruction + 1);
  const auto has_tag = [&](const Request& other) { return other.is_in_storage() && other.tag == read.tag; };
  while (std::ranges::any_of(state_.requests, has_tag)) read.tag += 1021;
}

void Settler::compare_origins(Access& read) {
  read.tag = 0;
  std::uint32_t unresolved = 0;
  ByteSet rewritten = 0;
  for (const Access& other : before(read)) {
    const ByteSet shared = shared_bytes(read.footprint(), other.footprint());
    if (other.is_write && other.footprint_determined) rewritten |= shared;
    if (other.is_write || !may_overlap(read, other)) continue;
    // It was issued in order, but has been restarted since.
    if (!other.issued && !other.done) read.overtook |= distance_bit(read, other);
    if ((read.overtook & distance_bit(read, other)) == 0) continue;
    if (!other.final) unresolved |= distance_bit(read, other);
    if (!other.done || shared == 0) continue;
    const ByteSet differing = differing_bytes(read.origins, renumber(other.origins, other.address, read.address));
    read.incoherent |= differing & shared & ~rewritten;
  }
  again_ |= (read.overtook & ~unresolved) != 0;  // The earlier reads can now be folded.
  read.overtook &= unresolved;
}

// Clears what no rule will look at again, so that states merge.
void Settler::forget_origins() {
  const auto in_storage = [](const auto& requests) { return std::ranges::count_if(requests, &Request::is_in_storage); };
  // A read cannot be taken back from storage. The same outcomes are reached without issuing it.
  if (in_storage(found_.accesses) != in_storage(state_.requests)) end_trace(Fate::kDeadEnd);

  const bool any_overtook = std::ranges::any_of(found_.accesses, &Request::has_overtaken);
  for (Access& access : found_.accesses) {
    if (access.done && !access.watched && !any_overtook) access.origins = 0;
    if (access.done) access.issued = false;
  }
}

}  // namespace ravel::flat
