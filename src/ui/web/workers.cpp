#include "src/ui/web/workers.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <optional>
#include <system_error>

#include "src/suite/files.hpp"
#include "src/suite/process.hpp"

namespace ravel::web {
namespace {

void require(bool succeeded, const char* what) {
  if (!succeeded) throw std::system_error(errno, std::generic_category(), what);
}

bool send_all(int socket, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (count < 0 && errno != EINTR) return false;
    bytes.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
  }
  return true;
}

bool receive_all(int socket, char* bytes, std::size_t size) {
  for (std::size_t done = 0; done < size;) {
    const ssize_t count = recv(socket, bytes + done, size - done, 0);
    if (count == 0 || (count < 0 && errno != EINTR)) return false;
    done += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
  }
  return true;
}

void end(pid_t process, int socket) {
  kill(process, SIGKILL);
  waitpid(process, nullptr, 0);
  close(socket);
}

}  // namespace

Workers::Workers(std::vector<std::string> arguments, std::chrono::duration<double> time_limit)
    : arguments_(std::move(arguments)), time_limit_(time_limit) {}

Workers::~Workers() {
  for (const Worker& worker : workers_) end(worker.process, worker.socket);
}

Workers::Worker Workers::spawn() const {
  std::array<int, 2> ends{};
  require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0, "cannot start a worker");
  const suite::File theirs = suite::File::adopt(ends[1], "a socket");
  try {
    return {.process = suite::spawn("/proc/self/exe", arguments_, {ends[1], -1, -1}), .socket = ends[0]};
  } catch (const std::system_error&) {
    close(ends[0]);
    throw;
  }
}

// The first idle worker is the one most likely to have this program open.
Workers::Handle Workers::acquire(const std::string& ticket) {
  const std::lock_guard lock(mutex_);
  std::erase_if(workers_, [](const Worker& worker) {
    if (worker.is_busy || waitpid(worker.process, nullptr, WNOHANG) == 0) return false;
    close(worker.socket);
    return true;
  });
  auto worker = std::ranges::find(workers_, false, &Worker::is_busy);
  if (worker == workers_.end()) {
    if (workers_.size() == kMost)
      throw std::runtime_error("the server is busy; cancel a search or wait for one to end");
    worker = workers_.insert(workers_.end(), spawn());
  }
  worker->is_busy = true;
  worker->ticket = ticket;
  return worker;
}

void Workers::release(Handle worker, bool is_sound) {
  const std::lock_guard lock(mutex_);
  worker->is_busy = false;
  if (is_sound) return;
  end(worker->process, worker->socket);
  workers_.erase(worker);
}

void Workers::relay(const Worker& worker, const std::string& question, const Send& send) const {
  const auto start = std::chrono::steady_clock::now();
  const std::uint64_t size = question.size();
  bool is_alive =
      send_all(worker.socket, {reinterpret_cast<const char*>(&size), sizeof size}) && send_all(worker.socket, question);
  std::string lines;
  std::array<char, 1 << 16> block;
  while (is_alive) {
    if (std::chrono::steady_clock::now() - start > time_limit_) {
      throw std::runtime_error("this took longer than the server's time limit, which --timeout sets");
    }
    pollfd readable = {.fd = worker.socket, .events = POLLIN};
    if (poll(&readable, 1, 100) <= 0) continue;
    const ssize_t count = recv(worker.socket, block.data(), block.size(), 0);
    is_alive = count > 0;
    lines.append(block.data(), is_alive ? static_cast<std::size_t>(count) : 0);
    if (!lines.ends_with('\n')) continue;
    const bool is_last = lines == "\n" || lines.ends_with("\n\n");
    if (!send(lines)) throw std::runtime_error("the client has gone");
    if (is_last) return;
    lines.clear();
  }
  throw std::runtime_error("the worker ended without an answer; it may have reached the limit that --max-memory sets");
}

void Workers::ask(const std::string& ticket, const std::string& question, const Send& send) {
  std::optional<Handle> worker;
  try {
    worker = acquire(ticket);
    relay(**worker, question, send);
    release(*worker, true);
  } catch (const std::runtime_error& error) {
    if (worker) release(*worker, false);
    send(fmt::format("{{\"error\":{{\"message\":\"{}\"}}}}\n", error.what()));  // None of the user's text.
  }
}

void Workers::cancel(const std::string& ticket) {
  const std::lock_guard lock(mutex_);
  for (const Worker& worker : workers_) {
    if (worker.is_busy && !ticket.empty() && worker.ticket == ticket) kill(worker.process, kCancelSignal);
  }
}

void Workers::kill_all() {
  const std::lock_guard lock(mutex_);
  for (const Worker& worker : workers_) kill(worker.process, SIGKILL);
}

// An ELF file can name other files as the home of its debugging information, and libdw would open them.
void confine(std::uint64_t memory) {
  const auto limit = [](auto resource, rlim_t most) {
    rlimit bounds{};
    getrlimit(resource, &bounds);
    bounds.rlim_cur = bounds.rlim_max = std::min(bounds.rlim_max, most);
    require(setrlimit(resource, &bounds) == 0, "cannot confine a worker");
  };
  limit(RLIMIT_NOFILE, 0);
  limit(RLIMIT_CORE, 0);
  limit(RLIMIT_DATA, memory);
}

void answer_questions(const std::function<void(const std::string& question, const Send&)>& answer) {
  const Send send = [](std::string_view lines) { return send_all(STDIN_FILENO, lines); };
  for (std::uint64_t size = 0; receive_all(STDIN_FILENO, reinterpret_cast<char*>(&size), sizeof size);) {
    std::string question(std::min<std::uint64_t>(size, kMaxRequestBytes), '\0');
    if (!receive_all(STDIN_FILENO, question.data(), question.size())) return;
    answer(question, send);
    send("\n");
  }
}

}  // namespace ravel::web
