// The parent and its worker talk over a socket pair, one request and one reply at a time. The file travels as
// an open descriptor (SCM_RIGHTS), so the worker needs no path and reads the very file that the parent
// checked.
#include "host/base/workers/worker.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/base/process/module.h"
#include "host/base/values/bytes.h"

namespace kigata {
namespace worker_wire {
namespace {

/// A message with room for one descriptor.
struct Envelope {
  explicit Envelope(Request& request) : data{&request, sizeof(request)} {
    message.msg_iov = &data;
    message.msg_iovlen = 1;
    message.msg_control = control.data();
    message.msg_controllen = control.size();
  }

  iovec data;
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control{};
  msghdr message{};
};

ssize_t without_interruption(const auto& call) {
  ssize_t result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

}  // namespace

bool send_all(int socket, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count =
        without_interruption([&] { return send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL); });
    if (count <= 0) return false;
    bytes.remove_prefix(static_cast<size_t>(count));
  }
  return true;
}

bool receive_all(int socket, std::span<std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t count =
        without_interruption([&] { return recv(socket, bytes.data(), bytes.size(), MSG_WAITALL); });
    if (count <= 0) return false;
    bytes = bytes.subspan(static_cast<size_t>(count));
  }
  return true;
}

bool send_request(int socket, const Request& request, int file) {
  Request copy = request;
  Envelope envelope(copy);
  cmsghdr* const header = CMSG_FIRSTHDR(&envelope.message);
  header->cmsg_level = SOL_SOCKET;
  header->cmsg_type = SCM_RIGHTS;
  header->cmsg_len = CMSG_LEN(sizeof(int));
  store(reinterpret_cast<char*>(CMSG_DATA(header)), file);
  return without_interruption([&] { return sendmsg(socket, &envelope.message, MSG_NOSIGNAL); }) ==
         sizeof(request);
}

bool receive_request(int socket, Request& request, Descriptor& file) {
  Envelope envelope(request);
  if (without_interruption([&] { return recvmsg(socket, &envelope.message, MSG_WAITALL); }) !=
      sizeof(request))
    return false;
  const cmsghdr* const header = CMSG_FIRSTHDR(&envelope.message);
  if (header == nullptr) return false;
  file = Descriptor(load<int>(CMSG_DATA(header)));
  return true;
}

}  // namespace worker_wire

HostBuffer<char> Worker::ask(const WorkerRequest& request, const InputFile& file) {
  if (process_ < 0) start();
  worker_wire::Reply reply{};
  if (worker_wire::send_request(socket_.get(), {request, file.start(), file.size()}, file.descriptor()) &&
      worker_wire::receive_all(socket_.get(), writable_bytes_of(reply))) {
    require_memory(reply.size, "decoding the file");
    HostBuffer<char> payload(reply.size);
    if (worker_wire::receive_all(socket_.get(), std::as_writable_bytes(std::span(payload)))) {
      if (reply.is_error != 0) throw InputError("{}", bytes_in(payload));
      return payload;
    }
  }
  stop();
  throw damaged("the decoder gave up on it");
}

void Worker::start() {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot connect to a decoder");
  }
  socket_ = Descriptor(ends[0]);
  Descriptor theirs(ends[1]);
  // A worker that spins meets its limit on processor time. This is for one that waits for ever.
  constexpr timeval patience{.tv_sec = 600};
  setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));

  // What a library prints on its way down is no help to the user.
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, theirs.get(), worker_wire::socket_number);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&actions, worker_wire::socket_number + 1);
  std::string path = (module_folder() / program_).string();
  const std::array<char*, 2> arguments{path.data(), nullptr};
  const int error = posix_spawn(&process_, path.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  theirs = Descriptor();  // Or the socket would outlive a worker that dies.

  // The greeting tells a broken installation from a broken file.
  char greeting = 0;
  if (error == 0 && worker_wire::receive_all(socket_.get(), writable_bytes_of(greeting))) return;
  if (error != 0) process_ = -1;
  stop();
  throw ModuleError(
      fmt::format("cannot start {}. Run it by itself to see why, or install Kigata again.", path));
}

void Worker::stop() noexcept {
  if (process_ < 0) return;
  kill(process_, SIGKILL);
  worker_wire::without_interruption([&] { return waitpid(process_, nullptr, 0); });
  process_ = -1;
}

}  // namespace kigata
