// Files. The process has its standard streams, a few devices and, through its loader alone, its libraries.
//
// It is as if in an empty root, so the files that libraries look for and do without are missing. Any other file is
// refused, as a program that could not open its input would be checked on its error path alone.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "elf/process/request.hpp"

namespace ravel::elf {
namespace {

// What a descriptor is open on. A host's file has an odd number.
enum Device : Word {
  kClosed = 0,
  kInput = 2,
  kOutput = 4,
  kNull = 6,
  kZeros = 8,
  kRandom = 10,
  kMemoryMap = 12,  // From here on they are the kernel's texts.
  kCoreList = 14,
  kFirstName = 16,  // Of a thread.
};

bool is_name(Word file) { return file % 2 == 0 && file >= kFirstName; }
ThreadId thread_named_by(Word file) { return static_cast<ThreadId>((file - kFirstName) / 2); }

constexpr std::string_view kThreadsFolder = "/proc/self/task/";

constexpr Word kRegular = 0100644;
constexpr Word kFolder = 040755;
constexpr Word kCharacters = 020666;

// The note of its file, which that of its position follows. It is 0 if there can be no such descriptor.
Address descriptor_note(int descriptor) {
  const Word index = Word(descriptor) - 3;
  if (descriptor >= 0 && descriptor < 3) return note_of(0, Note::kStandardFiles, 2 * Word(descriptor));
  if (index >= kMaxThreads * kDescriptorsEach) return 0;
  return note_of(static_cast<ThreadId>(index / kDescriptorsEach), Note::kDescriptors, 2 * (index % kDescriptorsEach));
}

// A note holds how its file differs from this, as notes start as 0.
Word first_file_of(int descriptor) { return descriptor == 0 ? kInput : descriptor < 3 ? kOutput : kClosed; }

Word file_of(Request& request, int descriptor) {
  const Address note = descriptor_note(descriptor);
  return note != 0 ? request.guest.recall(note) ^ first_file_of(descriptor) : kClosed;
}

Word assign(Request& request, int descriptor, Word file) {
  request.guest.note(descriptor_note(descriptor), file ^ first_file_of(descriptor));
  request.guest.note(descriptor_note(descriptor) + 8, 0);
  return Word(descriptor);
}

Word new_descriptor(Request& request, Word file) {
  for (int index = -3; index < int{kDescriptorsEach}; ++index) {
    const int descriptor = index < 0 ? index + 3 : descriptor_of(request.guest.thread(), Word(index));
    if (file_of(request, descriptor) == kClosed) return assign(request, descriptor, file);
  }
  return request.refuse(fmt::format("a thread opens more than {} files at once, the limit", kDescriptorsEach));
}

// A place's time zone or a named locale is not among these, as the program would then go on with the wrong one.
bool is_optional(std::string_view name) {
  constexpr std::string_view kStarts[] = {
      "/sys/",        "/proc/sys/",    "/proc/self/cgroup", "/proc/self/mountinfo", "/proc/cgroups",
      "/proc/mounts", "/proc/cpuinfo", "/proc/meminfo",     "/proc/stat",           "/proc/self/auxv",
      "/etc/ld.so.",  "/etc/ld-musl",  "/etc/localtime",    "/usr/share/locale/",   "/usr/lib/debug/"};
  constexpr std::string_view kZones = "/usr/share/zoneinfo/";
  if (name.starts_with(kZones)) return name.find('/', kZones.size()) == name.npos;
  return name.find("/gconv/gconv-modules") != name.npos ||
         std::ranges::any_of(kStarts, [&](std::string_view start) { return name.starts_with(start); });
}

Word device_named(Request& request, std::string_view name) {
  constexpr std::pair<std::string_view, Device> kDevices[] = {{"/dev/null", kNull},
                                                              {"/dev/zero", kZeros},
                                                              {"/dev/random", kRandom},
                                                              {"/dev/urandom", kRandom},
                                                              {"/dev/stdin", kInput},
                                                              {"/dev/stdout", kOutput},
                                                              {"/dev/stderr", kOutput},
                                                              {"/proc/self/maps", kMemoryMap},
                                                              {"/sys/devices/system/cpu/online", kCoreList},
                                                              {"/sys/devices/system/cpu/possible", kCoreList}};
  for (const auto& [path, device] : kDevices) {
    if (name == path) return device;
  }
  if (!name.starts_with(kThreadsFolder) || !name.ends_with("/comm")) return kClosed;
  Word id = 0;
  std::from_chars(name.data() + kThreadsFolder.size(), name.data() + name.size(), id);
  const std::optional<ThreadId> thread = id != 0 ? thread_with_id(request, id) : std::nullopt;
  return thread ? kFirstName + 2 * *thread : kClosed;
}

// The map has only main's stack, which is what glibc reads it for.
std::string text_of(Request& request, Word file) {
  if (is_name(file)) return thread_name(request, thread_named_by(file)) + '\n';
  if (file == kCoreList) return request.meet(Met::kCoreCount), fmt::format("0-{}\n", kCores - 1);
  const Address end = process::kMainStack.end();
  return fmt::format("{:x}-{:x} rw-p 00000000 00:00 0 [stack]\n", end - request.kernel.options.stack_size, end);
}

Word refuse_file(Request& request, const std::string& name) {
  if (name.starts_with("/usr/lib/locale/")) return request.refuse("the program asks for a locale, and only C is there");
  return request.refuse(fmt::format(
      "the program uses the file '{}', and it has no files; give it its input as arguments", printable(name)));
}

// Coverage counts go nowhere, as if to a file that was empty and is never read again.
template <unsigned first>
Word open(Request& request) {
  constexpr Word kWrites = 3 | 0x40 | 0x200;  // The mode, O_CREAT and O_TRUNC.
  const std::string name = request.load_string(request.argument(first));
  const bool writes = (request.argument(first + 1) & kWrites) != 0;
  if (request.guest.has_stopped()) return 0;
  if (name.ends_with(".gcda")) return new_descriptor(request, kNull);
  if (const Word device = device_named(request, name)) return new_descriptor(request, device);
  if (name.starts_with(kThreadsFolder) && name.ends_with("/comm")) return failure(Error::kNoEntry);
  if (writes) return refuse_file(request, name);
  if (is_from_loader(request)) {
    // The cache is too large to map while there are threads, and the usual folders nearly always do.
    const HostFile* const file = request.kernel.objects.open(name);
    if (file != nullptr && (file->is_elf || request.guest.is_alone())) return new_descriptor(request, file->id);
    request.kernel.miss(name);
  }
  const bool is_library = name.find(".so") != std::string::npos;
  if (is_library && request.kernel.objects.executable().image->interpreter.empty())
    return request.refuse("a static executable loads a library, which is not supported; link it dynamically");
  return is_optional(name) || (is_library && is_from_loader(request)) ? failure(Error::kNoEntry)
                                                                      : refuse_file(request, name);
}

Word close(Request& request) {
  const int descriptor = request.integer(0);
  if (file_of(request, descriptor) == kClosed) return failure(Error::kBadDescriptor);
  return assign(request, descriptor, kClosed), 0;
}

// Only of what has no position, which the two would have to share.
template <bool has_target>
Word duplicate(Request& request) {
  const Word file = file_of(request, request.integer(0));
  if (file == kClosed) return failure(Error::kBadDescriptor);
  if (file % 2 != 0 || file >= kMemoryMap || (has_target && descriptor_note(request.integer(1)) == 0))
    return request.refuse("dup is supported only for standard streams and devices, and to a low descriptor");
  return has_target ? assign(request, request.integer(1), file) : new_descriptor(request, file);
}

// The same bytes on every run, and other ones at each call.
Word store_random(Request& request, Address into, Word size) {
  request.meet(Met::kRandomness);
  request.for_each_piece({into, size}, [&](Word offset, unsigned bytes) {
    const Word count = request.recall(Note::kRandomWords) + 1;
    request.note(Note::kRandomWords, count);
    Word mixed = (count * kMaxThreads + request.guest.thread()) * 0x9e37'79b9'7f4a'7c15;
    mixed = (mixed ^ mixed >> 31) * 0xbf58'476d'1ce4'e5b9;
    request.store(into + offset, mixed ^ mixed >> 29, bytes);
  });
  return size;
}

template <bool has_position>
Word read(Request& request) {
  const int descriptor = request.integer(0);
  const Word file = file_of(request, descriptor);
  const Address into = request.argument(1);
  const Word size = std::min(request.argument(2), bit(30));
  if (file == kInput) request.meet(Met::kInput);
  if (file == kInput || file == kNull) return 0;
  if (file == kRandom) return store_random(request, into, size);
  if (file == kZeros) return request.clear({into, size}), size;
  const HostFile* const host = open_file(request, descriptor);
  if (host == nullptr && file < kMemoryMap) return failure(Error::kBadDescriptor);
  const std::string text = host == nullptr ? text_of(request, file) : "";
  const std::string_view contents = host != nullptr ? host->contents : text;
  const Address position_note = descriptor_note(descriptor) + 8;
  const Word position = has_position ? request.argument(3) : request.guest.recall(position_note);
  const std::string_view bytes = contents.substr(std::min<Word>(position, contents.size()), size);
  request.store_bytes(into, bytes);
  if (!has_position) request.guest.note(position_note, position + bytes.size());
  return bytes.size();
}

template <bool gathers>
Word write(Request& request) {
  constexpr Word kMostParts = 1024;
  const Word file = file_of(request, request.integer(0));
  if (file < kOutput || file % 2 != 0 || file == kMemoryMap || file == kCoreList) return failure(Error::kBadDescriptor);
  const Address from = request.argument(1);
  const Word count = request.argument(2);
  if (count > (gathers ? kMostParts : bit(31))) return failure(Error::kInvalid);
  Word written = 0;
  for (Word n = 0; n < (gathers ? count : 1); ++n) {
    const Address start = gathers ? request.load(from + 16 * n) : from;
    const Word size = gathers ? request.load(from + 16 * n + 8) : count;
    if (size > bit(31)) return failure(Error::kInvalid);
    if (file == kOutput)
      request.for_each_piece({start, size},
                             [&](Word offset, unsigned bytes) { request.guest.print(start + offset, bytes); });
    if (is_name(file)) {
      std::string name;
      while (name.size() < std::min<Word>(size, 16)) name += static_cast<char>(request.load(start + name.size(), 1));
      set_thread_name(request, thread_named_by(file), name.substr(0, name.find('\0')));
    }
    written += size;
  }
  return written;
}

Word lseek(Request& request) {
  const Word file = file_of(request, request.integer(0));
  if (file % 2 != 0 || file >= kMemoryMap) return request.refuse("the program seeks in a file, which is not supported");
  return file == kClosed ? failure(Error::kBadDescriptor) : file <= kOutput ? failure(Error::kNoSeek) : 0;
}

// Output looks like a terminal's, so that the C library holds no whole line back when the program fails.
Word store_status(Request& request, Address into, Word mode, Word file, Word size) {
  constexpr Word kTerminal = 136 << 8;
  request.clear({into, request.is_x86() ? 144U : 128U});
  request.store(into, 1);
  request.store(into + 8, file);
  request.store(into + (request.is_x86() ? 24 : 16), mode, 4);
  request.store(into + (request.is_x86() ? 40 : 32), file == kOutput ? kTerminal : 0);
  request.store(into + 48, size);
  request.store(into + 56, process::kPageSize, 4);
  return 0;
}

Word status_of_descriptor(Request& request, int descriptor, Address into) {
  const Word file = file_of(request, descriptor);
  if (file == kClosed) return failure(Error::kBadDescriptor);
  const HostFile* const host = open_file(request, descriptor);
  if (host == nullptr) return store_status(request, into, kCharacters, file, 0);
  return store_status(request, into, kRegular, file, host->contents.size());
}

Word fstat(Request& request) {
  const int descriptor = request.integer(0);
  return status_of_descriptor(request, descriptor, request.argument(1));
}

// A loader asks only whether a folder exists, to save looking there again. It learns nothing from a yes.
template <unsigned first>
Word stat(Request& request) {
  const std::string name = request.load_string(request.argument(first));
  const Address into = request.argument(first + 1);
  if (name.empty()) return status_of_descriptor(request, request.integer(0), into);
  if (!is_from_loader(request)) return is_optional(name) ? failure(Error::kNoEntry) : refuse_file(request, name);
  const bool is_variant = name.find("/glibc-hwcaps") != std::string::npos || name.find("/tls") != std::string::npos;
  return is_variant ? failure(Error::kNoEntry) : store_status(request, into, kFolder, 1, 0);
}

template <unsigned first>
Word look_for(Request& request) {
  const std::string name = request.load_string(request.argument(first));
  return is_optional(name) ? failure(Error::kNoEntry) : refuse_file(request, name);
}

template <unsigned first>
Word readlink(Request& request) {
  if (request.load_string(request.argument(first)) != "/proc/self/exe") return look_for<first>(request);
  const std::string path = request.kernel.objects.executable().path.substr(0, request.argument(first + 2));
  request.store_bytes(request.argument(first + 1), path);
  return path.size();
}

// The loader needs the true folder for $ORIGIN, in a library that has a relative path.
Word getcwd(Request& request) {
  constexpr Word kTooSmall = 34;
  std::error_code error;
  const std::string folder = (is_from_loader(request) ? std::filesystem::current_path(error).native() : "/") + '\0';
  if (request.argument(1) < folder.size()) return 0 - kTooSmall;
  request.store_bytes(request.argument(0), folder);
  return folder.size();
}

Word ioctl(Request& request) {
  constexpr int kWindowSize = 0x5413;
  constexpr int kTerminalSettings = 0x5401;
  const Word file = file_of(request, request.integer(0));
  const int code = request.integer(1);
  if (file == kClosed) return failure(Error::kBadDescriptor);
  if (code == kWindowSize && file == kOutput)
    return request.store(request.argument(2), 24 | 80 << 16), 0;  // Rows and columns.
  if (code == kWindowSize || code == kTerminalSettings) return failure(Error::kNoTerminal);
  return request.refuse(fmt::format("ioctl {:#x} is not supported", code));
}

Word fcntl(Request& request) {
  enum Command : std::uint8_t { kGetFlags = 1, kSetFlags = 2, kGetMode = 3, kLock = 6, kAwaitLock = 7 };
  constexpr Word kReadsAndWrites = 2;
  if (file_of(request, request.integer(0)) == kClosed) return failure(Error::kBadDescriptor);
  const int command = request.integer(1);
  if (command == kGetFlags || command == kSetFlags || command == kLock || command == kAwaitLock) return 0;
  return command == kGetMode ? kReadsAndWrites : request.refuse(fmt::format("fcntl {} is not supported", command));
}

Word getrandom(Request& request) {
  const Address into = request.argument(0);
  return store_random(request, into, std::min(request.argument(1), bit(25) - 1));
}

constexpr SystemCall kFileCalls[] = {
    {"open", 2, -1, open<0>},
    {"openat", 257, 56, open<1>},
    {"close", 3, 57, close},
    {"read", 0, 63, read<false>},
    {"pread64", 17, 67, read<true>},
    {"write", 1, 64, write<false>},
    {"writev", 20, 66, write<true>},
    {"lseek", 8, 62, lseek},
    {"stat", 4, -1, stat<0>},
    {"fstat", 5, 80, fstat},
    {"newfstatat", 262, 79, stat<1>},
    {"statx", 332, 291, answer<failure(Error::kNoSuchCall)>},
    {"access", 21, -1, look_for<0>},
    {"faccessat", 269, 48, look_for<1>},
    {"readlink", 89, -1, readlink<0>},
    {"readlinkat", 267, 78, readlink<1>},
    {"getcwd", 79, 17, getcwd},
    {"ioctl", 16, 29, ioctl},
    {"fcntl", 72, 25, fcntl},
    {"getrandom", 318, 278, getrandom},
    {"dup", 32, 23, duplicate<false>},
    {"dup2", 33, -1, duplicate<true>},
    {"dup3", 292, 24, duplicate<true>},
    {"faccessat2", 439, 439, look_for<1>},
};

}  // namespace

std::span<const SystemCall> file_calls() { return kFileCalls; }

const HostFile* open_file(Request& request, int descriptor) {
  return request.kernel.objects.file(file_of(request, descriptor));
}

bool is_from_loader(const Request& request) {
  const Objects& objects = request.kernel.objects;
  const Object* const caller = objects.at(request.guest.site());
  return caller != nullptr && caller->is_loader;
}

}  // namespace ravel::elf
