// Questions are answered by worker processes, so that no input can exhaust, hang or crash the server.
//
// A question goes to a worker as its length and its bytes. The answer is lines of JSON, and then an empty line.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <csignal>
#include <list>
#include <mutex>
#include <vector>

#include "src/ui/web/http.hpp"

namespace ravel::web {

// Until a worker catches this, it ignores it.
constexpr int kCancelSignal = SIGURG;

class Workers {
 public:
  static constexpr std::size_t kMost = 4;

  // `arguments` make this program a worker. One that takes longer than `time_limit` is killed.
  Workers(std::vector<std::string> arguments, std::chrono::duration<double> time_limit);
  ~Workers();

  void ask(const std::string& ticket, const std::string& question, const Send& send);
  // Tells the worker with this ticket to answer with what it has so far.
  void cancel(const std::string& ticket);
  void kill_all();

 private:
  struct Worker {
    pid_t process = 0;
    int socket = -1;
    bool is_busy = false;
    std::string ticket;
  };
  using Handle = std::list<Worker>::iterator;

  Worker spawn() const;
  Handle acquire(const std::string& ticket);
  void release(Handle worker, bool is_sound);
  void relay(const Worker& worker, const std::string& question, const Send& send) const;

  std::vector<std::string> arguments_;
  std::chrono::duration<double> time_limit_;
  std::mutex mutex_;
  std::list<Worker> workers_;
};

// In a worker: takes away its right to open files, and bounds its memory. Throws std::system_error.
void confine(std::uint64_t memory);

// In a worker: answers until the server goes away. `answer` sends whole lines.
void answer_questions(const std::function<void(const std::string& question, const Send&)>& answer);

}  // namespace ravel::web
