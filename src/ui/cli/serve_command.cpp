// `ravel serve`: the explorer in a browser.
#include <fmt/core.h>
#include <tbb/global_control.h>

#include <csignal>
#include <filesystem>
#include <future>

#include "src/explore/input/file.hpp"
#include "src/suite/machine.hpp"
#include "src/ui/cli/interrupt.hpp"
#include "src/ui/cli/options.hpp"
#include "src/ui/web/assets.hpp"
#include "src/ui/web/questions.hpp"
#include "src/ui/web/start.hpp"
#include "src/ui/web/workers.hpp"

namespace ravel::cli {
namespace {

using namespace std::chrono_literals;

constexpr int kUsualPort = 8642;
constexpr std::chrono::duration<double> kUsualQuestionTime = 60s;
constexpr std::uint64_t kUsualQuestionBytes = std::uint64_t{1} << 30;
constexpr std::chrono::duration<double> kTimeToWindUp = 5s;
constexpr std::uint64_t kBytesBesideTables = std::uint64_t{1} << 30;  // Threads' stacks count, used or not.
constexpr std::size_t kMaxServedFileBytes = std::size_t{10} << 20;
constexpr std::string_view kWorkerFlag = "--as-worker";

struct ServeOptions {
  std::optional<int> port;
  std::string model;
  std::string topology;
  ExploreOptions limits = {
      .timeout = kUsualQuestionTime,
      .max_memory = std::min(kUsualQuestionBytes, suite::usable_memory() / 2 / web::Workers::kMost)};

  std::vector<OwnOption> rows() {
    const auto parsed = [](const char* name, std::string_view value) {
      return parse_options({fmt::format("--{}={}", name, value)}).explore;
    };
    return {{"port", "N", "The port on 127.0.0.1, or 0 for any (default: 8642 if it is free)",
             [this](std::string_view value) { port = static_cast<int>(parse_count(value, 0, 65535)); }},
            {"model", "NAME", "The operational model to start with", [this](std::string_view value) { model = value; }},
            {"topology", "TREE", "For flowing: the tree of queues to start with",
             [this](std::string_view value) { topology = value; }},
            {"timeout", "SECONDS", "The time for each request (default: 60)",
             [=, this](std::string_view value) { limits.timeout = parsed("timeout", value).timeout; }},
            {"max-memory", "SIZE", "The memory for each search (default: 1G, or an eighth of memory if that is less)",
             [=, this](std::string_view value) { limits.max_memory = parsed("max-memory", value).max_memory; }},
            {"unroll", "N", "Repeats of a loop that shared memory controls (default: 2)",
             [=, this](std::string_view value) { limits.unroll = parsed("unroll", value).unroll; }}};
  }
};

ExitStatus work_for_server(ExploreOptions limits) {
  static constinit Monitor monitor;
  limits.monitor = &monitor;
  std::signal(web::kCancelSignal, [](int) { monitor.interrupted = true; });
  web::confine(*limits.max_memory + *limits.max_memory / 2 + kBytesBesideTables);
  const tbb::global_control cores(tbb::global_control::max_allowed_parallelism, suite::usable_cores());
  web::Questions questions(limits);
  web::answer_questions([&](const std::string& question, const web::Send& send) { questions.answer(question, send); });
  return ExitStatus::kComplete;
}

int bind_port(web::HttpServer& server, std::optional<int> wanted) {
  int port = server.bind(wanted.value_or(kUsualPort));
  if (port == 0 && !wanted) port = server.bind(0);
  if (port != 0) return port;
  throw UsageError(fmt::format("cannot listen on port {}; give another --port, or 0 for any", wanted.value_or(0)));
}

void serve_until_interrupted(const ServeOptions& options, const Arguments& arguments, const std::string& start,
                             Console& console) {
  Arguments worker_arguments = {"ravel", "serve", std::string(kWorkerFlag)};
  worker_arguments.insert(worker_arguments.end(), arguments.begin(), arguments.end());
  web::Workers workers(worker_arguments, *options.limits.timeout + kTimeToWindUp);
  const web::Site site = {
      .get =
          [&](const std::string& path) {
            return path == "/start.json" ? web::Site::Page{"application/json", start} : web::find_page(path);
          },
      .ask = std::bind_front(&web::Workers::ask, &workers),
      .cancel = std::bind_front(&web::Workers::cancel, &workers)};

  const Monitor& monitor = watch_for_interrupts();
  const std::unique_ptr<web::HttpServer> server = web::make_http_server();
  console.print(fmt::format("Open http://127.0.0.1:{}/ in a browser. Ctrl-C stops the server.\n",
                            bind_port(*server, options.port)));
  console.flush();
  std::future<void> running = std::async(std::launch::async, [&] { server->run(site); });
  while (running.wait_for(50ms) == std::future_status::timeout) {
    if (!monitor.interrupted) continue;
    server->stop();
    workers.kill_all();
  }
  running.get();
}

ExitStatus serve(const Arguments& arguments, Console& console) {
  const bool is_worker = !arguments.empty() && arguments.front() == kWorkerFlag;
  ServeOptions options;
  const std::vector<std::string> paths =
      parse_options({arguments.begin() + (is_worker ? 1 : 0), arguments.end()}, OptionSet::kNone, options.rows()).paths;
  if (is_worker) return work_for_server(options.limits);
  if (paths.size() > 1) throw UsageError("'ravel serve' takes at most one file");
  if (!options.model.empty() && std::ranges::none_of(models(), [&](const Model& model) {
        return model.name == options.model && model.build != nullptr;
      })) {
    throw UsageError(fmt::format("'{}' is not an operational model; see 'ravel models'", options.model));
  }

  std::string name;
  std::string contents;
  for (const std::string& path : paths) {
    name = std::filesystem::path(path).filename();
    contents = read_bytes(path, kMaxServedFileBytes, watch_for_interrupts().interrupted);
    contents = in_file(path, "", [&] { return decode_input(contents); });
  }
  serve_until_interrupted(options, arguments, web::start_json(name, contents, options.model, options.topology),
                          console);
  return ExitStatus::kComplete;
}

std::string serve_help() {
  return fmt::format("\nThe page starts with FILE, or else with an example. Only this machine can reach it.\n\n{}",
                     describe_options(OptionSet::kNone, ServeOptions().rows()));
}

}  // namespace

const Command kServeCommand = {.name = "serve",
                               .operands = "[options] [FILE]",
                               .summary = "Explore a program in a browser",
                               .help = serve_help,
                               .execute = serve};

}  // namespace ravel::cli
