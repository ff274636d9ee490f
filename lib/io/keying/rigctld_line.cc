// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/text.h"
#include "io/keying/key_line.h"
#include "io/net/socket_address.h"

#include <fmt/core.h>
#include <netinet/tcp.h>
#include <poll.h>

namespace gr::hamnet70::io {
namespace {

// A rig on a slow CAT link takes a few hundred milliseconds.
constexpr timeval rigctld_patience{ .tv_sec = 2 };
constexpr size_t max_answer_bytes = 200;

struct ConnectionLost : std::runtime_error {
    ConnectionLost() : std::runtime_error("rigctld has closed the connection") {}
};

FileDescriptor connect_to(const std::string& host, unsigned port)
{
    const auto [found, failure] = resolve(host, static_cast<uint16_t>(port), SOCK_STREAM);
    if (!found)
        throw std::runtime_error("cannot find the host: " + failure);

    int error = 0;
    for (const addrinfo* address = found.get(); address != nullptr; address = address->ai_next) {
        FileDescriptor socket(::socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
        set_socket_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
        for (const int timeout : { SO_SNDTIMEO, SO_RCVTIMEO })
            ::setsockopt(socket.get(), SOL_SOCKET, timeout, &rigctld_patience, sizeof(timeval));
        if (::connect(socket.get(), address->ai_addr, address->ai_addrlen) == 0)
            return socket;
        error = errno == EINPROGRESS ? ETIMEDOUT : errno;
    }
    throw std::system_error(error, std::generic_category(), "cannot reach rigctld");
}

/// Speaks the text protocol of Hamlib's daemon, which drives every rig and PTT that Hamlib knows.
class RigctldLine final : public KeyLine
{
public:
    explicit RigctldLine(const Ptt& ptt) : d_host(ptt.device), d_port(ptt.number) { connect(); }

    void reach() override
    {
        pollfd hung_up{ .fd = d_socket.get(), .events = POLLRDHUP };
        if (::poll(&hung_up, 1, 0) != 0)
            connect(); // it may have been restarted
    }

    void set(bool keyed) override
    {
        try {
            set_ptt(keyed);
        } catch (const ConnectionLost&) {
            connect(); // a computer that was restarted says so only when it is spoken to
            set_ptt(keyed);
        }
    }

private:
    void connect()
    {
        d_socket = connect_to(d_host, d_port);
        d_unanswered = 0;
        d_names_vfo.reset();
        names_vfo();
    }

    /// Started with --vfo, it wants one named in every command. One that is still opening its rig
    /// may answer too late, and is asked again.
    bool names_vfo()
    {
        if (!d_names_vfo) {
            const std::string answer = ask("\\chk_vfo");
            d_names_vfo = answer == "1" || answer == "CHKVFO 1";
        }
        return *d_names_vfo;
    }

    void set_ptt(bool keyed)
    {
        const std::string answer =
            ask(fmt::format("T {}{:d}", names_vfo() ? "currVFO " : "", keyed));
        if (answer != "RPRT 0")
            throw std::runtime_error(
                fmt::format("rigctld answers '{}'; is its rig on, and was it given a --ptt-type?",
                            printable(answer)));
    }

    /// A command that timed out may yet be obeyed, so the next one queues behind it on the same
    /// connection: a late keying is then followed by its release.
    std::string ask(const std::string& command)
    {
        const std::string line = command + "\n";
        if (::send(d_socket.get(), line.data(), line.size(), MSG_NOSIGNAL) != std::ssize(line))
            throw ConnectionLost();
        std::string answer;
        for (d_unanswered++; d_unanswered > 0; d_unanswered--)
            answer = read_answer();
        return answer;
    }

    std::string read_answer() const
    {
        std::string answer;
        while (!answer.ends_with('\n') && answer.size() < max_answer_bytes) {
            char next = 0;
            const ssize_t count = ::recv(d_socket.get(), &next, 1, 0);
            if (count == 1)
                answer += next;
            else if (count < 0 && errno == EAGAIN)
                throw std::runtime_error("rigctld does not answer");
            else if (count == 0 || errno != EINTR)
                throw ConnectionLost();
        }
        return std::string(trim(answer));
    }

    std::string d_host;
    unsigned d_port;
    FileDescriptor d_socket;
    int d_unanswered = 0;
    std::optional<bool> d_names_vfo;
};

} // namespace

std::unique_ptr<KeyLine> open_rigctld_line(const Ptt& ptt)
{
    return std::make_unique<RigctldLine>(ptt);
}

} // namespace gr::hamnet70::io
