// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/http/http_server.h"

#include "common/text.h"
#include "service/output.h"

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/read.hpp>
#include <fmt/core.h>
#include <list>
#include <map>
#include <optional>
#include <sys/resource.h>
#include <thread>

namespace gr::hamnet70::app::web {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using Error = boost::system::error_code;

constexpr size_t max_request_bytes = 8192;
constexpr size_t max_connections = 64;
/// Of all replies together. Beyond it, those who have read nothing for longest are cut off.
constexpr size_t max_unread_bytes = 16 << 20;
/// Fewer, so that open pages cannot keep /metrics from being answered.
constexpr size_t max_feeds = 24;
/// For a request to arrive or a piece to be taken. The page may be across a slow radio link.
constexpr Duration patience = seconds(30);
constexpr Duration tick_interval = seconds(0.5);
/// What the kernel holds unsent is stale by the time that it arrives.
constexpr int max_unsent_bytes = 8192;

std::string text_of(boost::beast::string_view view) { return { view.data(), view.size() }; }

std::string head_of(const HttpReply& reply, bool keep_alive)
{
    std::string head = fmt::format(
        "HTTP/1.1 {} {}\r\nContent-Type: {}\r\nCache-Control: no-cache\r\nVary: Accept-Encoding\r\n"
        "X-Content-Type-Options: nosniff\r\n"
        "Content-Security-Policy: default-src 'self'; img-src 'self' data:\r\n",
        reply.status, text_of(http::obsolete_reason(http::int_to_status(reply.status))),
        reply.type);
    if (!reply.feed && reply.status != 304)
        head += fmt::format("Content-Length: {}\r\n", reply.body.size());
    if (reply.feed)
        head += "X-Accel-Buffering: no\r\n"; // or nginx holds the updates back
    if (reply.gzipped)
        head += "Content-Encoding: gzip\r\n";
    if (!reply.etag.empty())
        head += "ETag: " + reply.etag + "\r\n";
    if (reply.status == 405)
        head += "Allow: GET, HEAD\r\n";
    return head + (keep_alive ? "\r\n" : "Connection: close\r\n\r\n");
}

HttpReply refusal(unsigned status, const char* reason)
{
    return { .status = status, .body = std::string(reason) + "\n" };
}

/// A fault in the page must not take the station off the air.
template <typename Action>
bool attempt(const Action& action)
{
    try {
        action();
        return true;
    } catch (const std::exception& error) {
        log("web: {}", printable(error.what()));
        return false;
    }
}

} // namespace

class HttpServer::Loop
{
public:
    Loop(Listener socket, Callbacks given);
    ~Loop();

    size_t feeds() const;
    void limit_unread_replies();

    const Listener listener;
    const Callbacks callbacks;

private:
    void accept();
    void make_room();
    void tick();

    asio::io_context d_context{ 1 };
    asio::posix::stream_descriptor d_arrivals{ d_context };
    asio::steady_timer d_ticker{ d_context };
    std::list<std::weak_ptr<Connection>> d_connections; ///< the oldest first
    std::thread d_thread;
};

/// Lives for as long as one of its operations is under way.
class HttpServer::Connection : public std::enable_shared_from_this<Connection>
{
public:
    Connection(Loop& loop, tcp::socket socket)
        : d_loop(loop), d_socket(std::move(socket)), d_pause(d_socket.get_executor())
    {
    }

    bool is_open() const { return d_socket.is_open(); }
    bool feeds() const { return is_open() && d_feed; }
    Time deadline() const { return d_deadline; }
    size_t unread_bytes() const { return is_open() ? d_output.size() : 0; }

    void close()
    {
        Error ignored;
        d_socket.close(ignored);
        d_pause.cancel();
    }

    void read()
    {
        d_deadline = Clock::now() + patience;
        d_parser.emplace();
        d_parser->header_limit(max_request_bytes);
        http::async_read_header(d_socket, d_input, *d_parser,
                                [self = shared_from_this()](Error error, size_t) {
                                    if (error != http::error::end_of_stream && self->is_open())
                                        self->respond(error);
                                });
    }

private:
    HttpReply answer(Error error)
    {
        if (error == http::error::header_limit || error == http::error::buffer_overflow)
            return refusal(431, "The request is too long.");
        if (error)
            return refusal(400, "The request is not understood.");
        const auto& request = d_parser->get();
        if (request.count(http::field::host) != 1)
            return refusal(400, "The request needs one Host header.");
        if (!d_loop.listener.is_own_host(text_of(request[http::field::host])))
            return refusal(403, "That is not this server's name. Use its address, or give the "
                                "name as in --web NAME:PORT.");
        if (request.method() != http::verb::get && request.method() != http::verb::head)
            return refusal(405, "Nothing can be changed from here.");
        if (!d_parser->is_done())
            return refusal(413, "A request takes no body.");

        HttpReply reply = refusal(500, "That went wrong; the log has the reason.");
        const std::string encodings = text_of(request[http::field::accept_encoding]);
        attempt([&] {
            reply = d_loop.callbacks.answer({ text_of(request.target()),
                                              encodings.find("gzip") != std::string::npos,
                                              text_of(request[http::field::if_none_match]) });
        });
        return reply.feed && d_loop.feeds() >= max_feeds ? refusal(503, "Too many are watching.")
                                                         : reply;
    }

    void respond(Error error)
    {
        HttpReply reply = answer(error);
        const bool head_only = !error && d_parser->get().method() == http::verb::head;
        d_keep_alive = !error && d_parser->is_done() && d_parser->get().version() >= 11 &&
                       d_parser->keep_alive() && !reply.feed;
        d_loop.limit_unread_replies();
        d_output = head_of(reply, d_keep_alive) + (head_only ? "" : reply.body);
        d_feed = head_only ? nullptr : std::move(reply.feed);
        write({});
        if (d_feed)
            close_at_end_of_input();
    }

    void write(Duration pause)
    {
        d_deadline = Clock::now() + patience;
        // Called for each part that the kernel takes, so only a reader that stands still times out.
        const auto progress = [this](Error error, size_t) -> size_t {
            d_deadline = Clock::now() + patience;
            return error ? 0 : max_unsent_bytes;
        };
        asio::async_write(d_socket, asio::buffer(d_output), progress,
                          [self = shared_from_this(), pause](Error error, size_t) {
                              if (error)
                                  self->close();
                              else
                                  self->carry_on(pause);
                          });
    }

    void carry_on(Duration pause)
    {
        d_output = std::string();
        if (d_feed) {
            d_deadline = never;
            d_pause.expires_after(pause);
            d_pause.async_wait([self = shared_from_this()](Error) { self->feed(); });
        } else if (d_keep_alive) {
            read();
        } else {
            // Closing with input unread would reset the connection, and lose the answer.
            Error ignored;
            d_socket.shutdown(tcp::socket::shutdown_send, ignored);
            close_at_end_of_input();
        }
    }

    void feed()
    {
        FeedPiece piece;
        if (!is_open() || !attempt([&] { piece = d_feed(); }))
            return close();
        d_output = std::move(piece.bytes);
        write(piece.pause);
    }

    void close_at_end_of_input()
    {
        d_input.clear();
        d_socket.async_read_some(d_input.prepare(max_request_bytes),
                                 [self = shared_from_this()](Error error, size_t) {
                                     if (error || self->d_feed)
                                         self->close();
                                     else
                                         self->close_at_end_of_input();
                                 });
    }

    Loop& d_loop;
    tcp::socket d_socket;
    asio::steady_timer d_pause;
    Time d_deadline = never;
    boost::beast::flat_buffer d_input{ 2 * max_request_bytes };
    std::optional<http::request_parser<http::empty_body>> d_parser;
    std::string d_output;
    bool d_keep_alive = false;
    std::function<FeedPiece()> d_feed;
};

HttpServer::Loop::Loop(Listener socket, Callbacks given)
    : listener(std::move(socket)), callbacks(std::move(given))
{
    d_arrivals.assign(listener.descriptor());
    d_arrivals.non_blocking(true);
    d_thread = std::thread([this] {
        // On a busy machine the radio's threads come first.
        ::setpriority(PRIO_PROCESS, ::gettid(), ::getpriority(PRIO_PROCESS, 0) + 5);
        ::pthread_setname_np(::pthread_self(), "web");
        accept();
        tick();
        while (!d_context.stopped())
            attempt([this] { d_context.run(); });
    });
}

HttpServer::Loop::~Loop()
{
    d_context.stop();
    d_thread.join();
    d_arrivals.release();
}

size_t HttpServer::Loop::feeds() const
{
    return std::count_if(d_connections.begin(), d_connections.end(), [](const auto& entry) {
        const auto connection = entry.lock();
        return connection && connection->feeds();
    });
}

void HttpServer::Loop::limit_unread_replies()
{
    std::multimap<Time, std::shared_ptr<Connection>, std::greater<>> by_progress;
    for (const auto& entry : d_connections)
        if (const auto connection = entry.lock(); connection && connection->unread_bytes() > 0)
            by_progress.emplace(connection->deadline(), connection);
    size_t total = 0;
    for (const auto& [deadline, connection] : by_progress)
        if ((total += connection->unread_bytes()) > max_unread_bytes)
            connection->close();
}

/// Asio's own accept would let the programs that we start inherit the socket.
void HttpServer::Loop::accept()
{
    const int socket = ::accept4(listener.descriptor(), nullptr, nullptr, SOCK_CLOEXEC);
    if (socket < 0 && errno != EAGAIN) {
        // Out of descriptors, perhaps. Trying again at once would spin.
        const auto later = std::make_shared<asio::steady_timer>(d_context, tick_interval);
        return later->async_wait([this, later](Error) { accept(); });
    }
    if (socket < 0)
        return d_arrivals.async_wait(asio::posix::stream_descriptor::wait_read,
                                     [this](Error) { accept(); });
    asio::post(d_context, [this] { accept(); });

    ::setsockopt(socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &max_unsent_bytes, sizeof(int));
    make_room();
    // Asio needs the family only for addresses, and we ask it for none.
    const auto connection =
        std::make_shared<Connection>(*this, tcp::socket(d_context, tcp::v4(), socket));
    d_connections.push_back(connection);
    connection->read();
}

/// The oldest connection that feeds no page gives way, so idle ones cannot lock anybody out.
void HttpServer::Loop::make_room()
{
    d_connections.remove_if([](const auto& entry) {
        const auto connection = entry.lock();
        return !connection || !connection->is_open();
    });
    if (d_connections.size() < max_connections)
        return;
    for (const auto& entry : d_connections)
        if (const auto connection = entry.lock(); !connection->feeds())
            return connection->close();
}

void HttpServer::Loop::tick()
{
    d_ticker.expires_after(tick_interval);
    d_ticker.async_wait([this](Error) { tick(); });
    for (const auto& entry : d_connections)
        if (const auto connection = entry.lock();
            connection && connection->deadline() < Clock::now())
            connection->close();
    attempt(callbacks.tick);
}

HttpServer::HttpServer(Listener listener, Callbacks callbacks)
    : d_loop(std::make_unique<Loop>(std::move(listener), std::move(callbacks)))
{
}

HttpServer::~HttpServer() = default;

} // namespace gr::hamnet70::app::web
