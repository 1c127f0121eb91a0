// Hands each request to the part of the kernel that serves it.
#include "elf/process/kernel.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "elf/process/request.hpp"
#include "src/core/strings.hpp"

namespace ravel::elf {
namespace {

const SystemCall* find_call(Word number, bool is_x86) {
  using Index = absl::flat_hash_map<std::pair<Word, bool>, const SystemCall*>;
  static const Index index = [] {
    Index all;
    for (const auto calls :
         {file_calls(), memory_calls(), thread_calls(), time_calls(), signal_calls(), other_calls()}) {
      for (const SystemCall& call : calls) {
        if (call.x86_number >= 0) all[{call.x86_number, true}] = &call;
        if (call.number >= 0) all[{call.number, false}] = &call;
      }
    }
    return all;
  }();
  const auto found = index.find({number, is_x86});
  return found != index.end() ? found->second : nullptr;
}

// As the C library and Boost name that.
bool makes_contexts(const Image& image) {
  return image.contents.find("makecontext") != std::string::npos ||
         image.contents.find("fcontext") != std::string::npos;
}

void call_system(Request& request) {
  const Word number = request.guest.get(request.kernel.call_registers[0]);
  if (request.guest.has_stopped()) return;
  const SystemCall* const call = find_call(number, request.is_x86());
  if (call != nullptr) return request.set(kResult, call->serve(request));
  request.refuse(fmt::format("the system call {} is not supported; leave out what makes it",
                             name_of_call(number, request.is_x86())));
}

void describe_processor(Request& request, bool asks_for_state) {
  const std::vector<Register> names = registers_named(instruction_set_of(Architecture::kX86), "rax rbx rcx rdx");
  const Processor& processor = request.kernel.options.processor;
  if (asks_for_state) {
    request.guest.set(names[0], processor.level >= 3 ? processor.cpuid(13, 0)[0] : 3);
    return request.guest.set(names[3], 0);
  }
  const Word leaf = zero_extend(request.guest.get(names[0]), 32);
  const std::array<std::uint32_t, 4> answers = processor.cpuid(leaf, zero_extend(request.guest.get(names[2]), 32));
  for (std::size_t n = 0; n < names.size(); ++n) request.guest.set(names[n], answers[n]);
}

// Compilers merge the calls of several assertions, so only the arguments say which one failed.
void fail_assertion(Request& request) {
  const std::string text = request.load_string(request.get(kArg0));
  const std::string file = request.load_string(request.get(kArg1));
  request.fail(fmt::format("assertion '{}' fails\n{}:{}", printable(text), printable(file),
                           zero_extend(request.get(kArg2), 32)));
}

void serve_summary(Request& request, Service service) {
  bool has_answered = true;
  switch (service) {
    case Service::kFailAssertion: return fail_assertion(request);
    case Service::kAssume: assume(request, zero_extend(request.get(kArg0), 32) != 0); break;
    case Service::kChooseValue: {
      const Word bits = request.get(kArg0);
      request.set(kResult, choose_value(request, bits, request.get(kArg1) != 0));
      break;
    }
    case Service::kAwaitExit: return await_exit(request, request.get(kArg0));
    default:
      service >= Service::kSignal ? serve_sleeper(request, service)
                                  : void(has_answered = serve_allocator(request, service));
  }
  request.set(kScratch, has_answered ? 0 : 1);
}

}  // namespace

Kernel::Kernel(const Objects& files, const ProcessOptions& settings, const Program& question, Heap kind,
               bool counts_threads)
    : objects(files),
      options(settings),
      heap(kind),
      abi(abi_of(instruction_set_of(question.architecture))),
      call_registers(
          registers_named(instruction_set_of(abi.architecture), convention_of(abi.architecture).system_call)),
      program_(question),
      counts_threads_(counts_threads),
      may_nest_stacks_(makes_contexts(*files.executable().image)) {}

void Kernel::serve(Word number, process::Guest& guest) const {
  Request request(*this, guest);
  switch (static_cast<SystemRequest>(number)) {
    case SystemRequest::kCall: return call_system(request);
    // The loader times itself for statistics that it does not print.
    case SystemRequest::kReadCounter:
      return guest.set(isa::kSystemResult, is_from_loader(request) ? 0 : read_clock(request));
    case SystemRequest::kIdentifyProcessor: return describe_processor(request, false);
    case SystemRequest::kReadEnabledState: return describe_processor(request, true);
    default: return serve_summary(request, static_cast<Service>(number));
  }
}

bool Kernel::may_read_ahead(Address instruction) const {
  const Object* const object = objects.at(instruction);
  return object != nullptr && object->is_c_library(instruction) &&
         !static_cast<const ProcessCode&>(*program_.shared_code).is_summary(instruction);
}

// glibc counts its threads only so that the last can end the process, if main is not that one.
Address Kernel::idle_count() const {
  const Object* const library = counts_threads_ ? nullptr : objects.find(&Object::has_glibc);
  const Symbol* const count = library != nullptr ? library->image->find("__nptl_nthreads") : nullptr;
  return count != nullptr ? count->place.address : 0;
}

void Kernel::meet(Met what) const {
  if (!has_met(what)) met_ |= bit(Word(what));
}

void Kernel::miss(const std::string& name) const {
  constexpr std::size_t kMostMisses = 4096;
  const std::scoped_lock lock(mutex_);
  if (misses_.size() < kMostMisses && std::ranges::count(misses_, name) == 0) misses_.push_back(name);
}

std::string Kernel::explain_loading(std::string_view output) const {
  std::string_view words = trim(output);
  if (const std::size_t start = words.find("libraries: "); start != words.npos)
    words.remove_prefix(words.find(' ', start) + 1);
  const std::string library(words.substr(0, words.find(':')));
  std::vector<std::string> folders;
  const std::scoped_lock lock(mutex_);
  for (const std::string& name : misses_) {
    if (!name.ends_with("/" + library)) continue;
    for (const std::string& place : objects.places_of(name)) {
      std::error_code error;
      const std::string folder = place.substr(0, place.rfind('/'));
      if (std::filesystem::is_directory(folder, error) && std::ranges::count(folders, folder) == 0)
        folders.push_back(folder);
    }
  }
  if (words.find("cannot open shared object") == words.npos)
    return printable(fmt::format("the loader says: {}; give --sysroot DIR for other libraries", words));
  return printable(fmt::format("the library '{}' is in none of {}; give --sysroot DIR, or link with -rpath or -static",
                               library, fmt::join(folders, ", ")));
}

}  // namespace ravel::elf
