// Any page in the user's browser can send requests to loopback. The Host check stops one that has pointed its own name
// here, and the Origin check one that simply posts.
#include <httplib.h>
#include <poll.h>

#include <charconv>

#include "src/ui/web/http.hpp"

namespace ravel::web {
namespace {

using httplib::Request;
using httplib::Response;
using Clock = std::chrono::steady_clock;

constexpr const char* kLoopback = "127.0.0.1";
constexpr std::size_t kMaxHeadBytes = 32 << 10;
constexpr std::chrono::seconds kTransferTime(10);  // For a whole request, and for each write.
constexpr std::size_t kThreads = 16;               // Browsers hold idle connections open.

// httplib bounds neither a request's head nor the time that a slow sender may take.
class BoundedStream final : public httplib::Stream {
 public:
  BoundedStream(socket_t socket, const std::atomic<socket_t>& listener) : socket_(socket), listener_(listener) {}

  void allow_body() { allowance_ = kMaxRequestBytes; }

  bool is_readable() const override { return await(POLLIN, deadline_); }
  bool is_writable() const override { return await(POLLOUT, Clock::now() + kTransferTime); }

  ssize_t read(char* bytes, std::size_t size) override {
    if (allowance_ == 0 || !is_readable()) return -1;
    const ssize_t count = recv(socket_, bytes, std::min(size, allowance_), 0);
    allowance_ -= static_cast<std::size_t>(std::max<ssize_t>(count, 0));
    return count;
  }

  ssize_t write(const char* bytes, std::size_t size) override {
    return is_writable() ? send(socket_, bytes, size, MSG_NOSIGNAL | MSG_DONTWAIT) : -1;
  }

  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  socket_t socket() const override { return socket_; }

 private:
  bool await(short event, Clock::time_point deadline) const {
    pollfd wanted = {.fd = socket_, .events = event};
    while (Clock::now() < deadline && listener_ != INVALID_SOCKET) {
      if (poll(&wanted, 1, 100) > 0) return true;
    }
    return false;
  }

  socket_t socket_;
  const std::atomic<socket_t>& listener_;
  Clock::time_point deadline_ = Clock::now() + kTransferTime;
  std::size_t allowance_ = kMaxHeadBytes;
};

// Any port will do, so that the server works through a tunnel.
bool is_loopback(std::string_view host) {
  const std::string_view name = host.substr(0, host.find(':'));
  return (name == kLoopback || name == "localhost") &&
         host.find_first_not_of("0123456789", name.size() + 1) == std::string_view::npos;
}

struct Refusal {
  int status = 0;
  const char* reason = "";
};

Refusal check(const Request& request) {
  const std::string host = request.get_header_value("Host");
  if (request.get_header_value_count("Host") != 1 || !is_loopback(host)) {
    return {403, "The Host must be 127.0.0.1 or localhost.\n"};
  }
  const bool is_post = request.method == "POST";
  if ((is_post || request.has_header("Origin")) && request.get_header_value("Origin") != "http://" + host) {
    return {403, "The Origin must be this server.\n"};
  }
  if (!is_post)
    return request.method == "GET" || request.method == "HEAD" ? Refusal{} : Refusal{405, "Use GET or POST.\n"};
  if (request.get_header_value("Content-Type") != "application/json" || request.has_header("Content-Encoding")) {
    return {415, "The body must be uncompressed application/json.\n"};
  }
  const std::string text = request.get_header_value("Content-Length");
  std::size_t length = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), length).ec != std::errc() ||
      request.has_header("Transfer-Encoding")) {
    return {411, "The request must have a Content-Length.\n"};
  }
  return length > kMaxRequestBytes ? Refusal{413, "The request is larger than the limit of 16 MiB.\n"} : Refusal{};
}

class GuardedServer final : public HttpServer, private httplib::Server {
 public:
  int bind(int port) override {
    // httplib's default lets two servers share a port.
    set_socket_options([](socket_t socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    });
    set_tcp_nodelay(true);
    port = port == 0 ? std::max(bind_to_any_port(kLoopback), 0) : bind_to_port(kLoopback, port) ? port : 0;
    if (port != 0) ::listen(svr_sock_, SOMAXCONN);  // Its backlog is shorter than a browser's first burst.
    return port;
  }

  void run(const Site& site) override {
    new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
    set_default_headers({{"Content-Security-Policy",
                          "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
                          "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
                         {"Cross-Origin-Resource-Policy", "same-origin"},
                         {"X-Content-Type-Options", "nosniff"},
                         {"Cache-Control", "no-store"}});
    set_pre_routing_handler([&](const Request& request, Response& response) {
      if (const Refusal refusal = check(request); refusal.status != 0) {
        reply(response, refusal.status, {"text/plain", refusal.reason});
      } else if (request.method != "POST") {
        const Site::Page page = site.get(request.path);
        reply(response, page.type.empty() ? 404 : 200,
              page.type.empty() ? Site::Page{"text/plain", "No such page.\n"} : page);
      } else {
        return HandlerResponse::Unhandled;
      }
      return HandlerResponse::Handled;
    });
    Post("/api/cancel", [&](const Request& request, Response&) { site.cancel(request.get_param_value("ticket")); });
    Post("/api/ask", [&](const Request& request, Response& response) {
      response.set_chunked_content_provider("application/x-ndjson", [&](std::size_t, httplib::DataSink& sink) {
        site.ask(request.get_param_value("ticket"), request.body,
                 [&](std::string_view part) { return sink.write(part.data(), part.size()); });
        sink.done();
        return true;
      });
    });
    listen_after_bind();
  }

  void stop() override { httplib::Server::stop(); }

 private:
  static void reply(Response& response, int status, Site::Page page) {
    response.status = status;
    response.set_content(page.body.data(), page.body.size(), std::string(page.type));
  }

  // Later versions of httplib also take both ends' addresses, which nothing here reads.
  bool process_one(httplib::Stream& stream, const auto& prepare) {
    bool is_closed = false;
    if constexpr (requires { process_request(stream, true, is_closed, prepare); }) {
      return process_request(stream, true, is_closed, prepare);
    } else {
      return process_request(stream, kLoopback, 0, kLoopback, 0, true, is_closed, prepare);
    }
  }

  // One request for each connection, so that the body of a refused request is never read as another.
  bool process_and_close_socket(socket_t socket) override {
    BoundedStream stream(socket, svr_sock_);
    const bool succeeded = process_one(stream, [&](Request& request) {
      stream.allow_body();
      request.ranges.clear();
      request.headers.erase("Accept-Encoding");  // On loopback, compressing only costs time.
    });
    // Closing with bytes unread would reset the connection, and lose the reason for a refusal.
    shutdown(socket, SHUT_WR);
    stream.allow_body();
    for (std::array<char, 1 << 14> rest; stream.read(rest.data(), rest.size()) > 0;) continue;
    close(socket);
    return succeeded;
  }
};

}  // namespace
}  // namespace ravel::web

ravel::web::HttpServer* ravel_new_http_server() { return new ravel::web::GuardedServer; }
