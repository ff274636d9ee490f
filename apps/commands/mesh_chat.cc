// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/input_lines.h"
#include "cli/options.h"
#include "cli/table.h"
#include "common/text.h"
#include "io/file/output_file.h"
#include "io/net/unix_socket.h"
#include "mesh/mesh_printer.h"
#include "mesh/mesh_request.h"

#include <nlohmann/json.hpp>
#include <random>
#include <sys/socket.h>

namespace gr::hamnet70::app::mesh_chat_command {
namespace {

using Json = nlohmann::ordered_json;

/// Where the systemd unit puts it.
constexpr const char* service_socket = "/run/hamnet70-mesh/socket";

/// A terminal at a running node's socket.
class Chat
{
public:
    explicit Chat(io::FileDescriptor socket)
        : d_events(socket.get(), 16 << 20), d_node(std::move(socket), "the node's socket")
    {
    }

    /// Until standard input has ended and all is answered. False if a line failed.
    bool run()
    {
        while (!d_typed.ended() || !d_unanswered.empty()) {
            // Few at a time, as the node could not answer while we were stuck writing.
            const bool has_room = d_unanswered.size() < 8;
            if (const auto event = d_events.next()) {
                show(Json::parse(*event));
            } else if (d_events.ended()) {
                throw std::runtime_error("the node has ended");
            } else if (const auto line = has_room ? d_typed.next() : std::nullopt) {
                submit(*line);
            } else if (!d_typed.ended() || !d_unanswered.empty()) {
                std::array<pollfd, 2> waits{ { { d_node.descriptor(), POLLIN, 0 },
                                               { has_room && !d_typed.ended() ? STDIN_FILENO : -1,
                                                 POLLIN, 0 } } };
                ::poll(waits.data(), waits.size(), -1);
            }
        }
        return !d_any_failed;
    }

private:
    void submit(const std::string& line)
    {
        d_lines++;
        try {
            auto request = parse_typed_line(line);
            if (!request || (request->kind == MeshRequest::Kind::send && request->text.empty()))
                return;
            request->id = fmt::format(R"("{}-{}")", d_mark, d_lines);
            d_unanswered[request->id] = { d_lines, request->kind == MeshRequest::Kind::who };
            d_node.write(to_json_request(*request) + '\n');
            d_node.flush();
        } catch (const BadRequest& error) {
            print({ { "event", "failed" },
                    { "line", d_lines },
                    { "reason", error.reason },
                    { "error", error.what() } });
        }
    }

    void show(Json event)
    {
        if (event.at("event") == "received")
            return print(event);
        const auto ours = d_unanswered.find(event.value("id", Json()).dump());
        if (ours == d_unanswered.end())
            return;
        event["line"] = ours->second.line;
        print(event);
        if (!std::exchange(ours->second.list_follows, false))
            d_unanswered.erase(ours);
    }

    void print(const Json& event)
    {
        d_any_failed = d_any_failed || event.contains("reason");
        print_result(readable_mesh_event(event, true));
    }

    struct Asked {
        int64_t line = 0;
        bool list_follows = false;
    };

    InputLines d_typed{ STDIN_FILENO, max_request_bytes };
    InputLines d_events;
    io::OutputFile d_node;
    const unsigned d_mark = std::random_device()(); ///< tells our answers from other programs'
    int64_t d_lines = 0;
    std::map<std::string, Asked> d_unanswered;
    bool d_any_failed = false;
};

int run(Options& options)
{
    std::string path = service_socket;
    options
        .describe("Talks through a node that runs with --socket. It prints the node's messages, "
                  "and sends each\n"
                  "line of standard input:\n\n" +
                  std::string(mesh_help) + "\n\n  hamnet70 mesh chat --socket node.sock")
        .text("socket", "PATH", path, "as given to 'hamnet70 mesh node'")
        .parse();
    io::FileDescriptor socket = io::connect_unix(path, SOCK_STREAM, 0);
    if (!socket)
        io::throw_errno(errno == EACCES
                            ? "only the node's owner and root may use " + printable(path)
                            : fmt::format("no node runs with --socket {}", printable(path)));
    return Chat(std::move(socket)).run() ? 0 : 1;
}

const CommandRegistration registration({ "mesh chat", "Chat through a mesh node that is running",
                                         run });

} // namespace
} // namespace gr::hamnet70::app::mesh_chat_command
