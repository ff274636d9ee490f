// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "common/text.h"
#include "demo/child_process.h"
#include "demo/tcp_transfer.h"
#include "io/file/temporary_folder.h"
#include "service/listener.h"
#include "service/output.h"
#include "service/signals.h"

#include <filesystem>
#include <fmt/core.h>
#include <sodium/crypto_hash_sha256.h>
#include <sodium/randombytes.h>
#include <sstream>

namespace gr::hamnet70::app::demo_command {
namespace {

namespace fs = std::filesystem;
using io::TemporaryFolder;

constexpr const char* digipeater_ipv4 = "10.70.0.1";
constexpr const char* digipeater_ipv6 = "fd70::1";

struct DemoSettings {
    double esn0_db = 18;
    double cfo_hz = 5000;
    std::string recording = "hamnet70-demo.cf32"; ///< empty for none
    bool web = false;
    std::string web_address;

    /// As the options that both `demo` and `air` take.
    std::vector<std::string> appended_to(std::vector<std::string> command) const
    {
        command.insert(command.end(),
                       { fmt::format("--esn0={}", esn0_db), fmt::format("--cfo={}", cfo_hz) });
        if (!recording.empty())
            command.push_back("--record=" + recording);
        return command;
    }
};

/// The stations' pages. The sockets are made before the namespaces, where a browser can reach them.
struct Pages {
    std::optional<Listener> digipeater;
    std::optional<Listener> client;

    explicit Pages(const DemoSettings& settings)
    {
        if (!settings.web)
            return;
        constexpr uint16_t usual_port = 8070;
        ListenAddress address{ .port = usual_port };
        if (settings.web_address.empty()) {
            digipeater = on_this_port_or_any(address);
        } else {
            address = ListenAddress::parse(settings.web_address);
            digipeater.emplace(address);
        }
        client =
            on_this_port_or_any({ address.host, static_cast<uint16_t>(digipeater->port() + 1) });
    }

    static Listener on_this_port_or_any(const ListenAddress& address)
    {
        try {
            return Listener(address);
        } catch (const std::system_error&) {
            return Listener({ address.host });
        }
    }
};

std::string program() { return fs::read_symlink("/proc/self/exe"); }

void heading(const std::string& text)
{
    fmt::print("\n== {}\n", text);
    std::fflush(stdout);
}

std::string for_shell(const std::string& word)
{
    if (word.find_first_of(" \t'\"\\$&;()<>|*?[]#~!`{}") == std::string::npos)
        return word;
    std::string quoted = "'";
    for (const char c : word)
        quoted += c == '\'' ? "'\\''" : std::string(1, c);
    return quoted + "'";
}

std::string sha256(ByteView data)
{
    std::array<uint8_t, crypto_hash_sha256_BYTES> hash{};
    crypto_hash_sha256(hash.data(), data.data(), data.size());
    return to_hex(hash);
}

ChildProcess start_station(const NetworkNamespace& network,
                           const std::string& role,
                           const std::string& call,
                           const TemporaryFolder& folder,
                           const std::optional<Listener>& page)
{
    network.enter();
    std::vector<std::string> command{ program(),
                                      "station",
                                      "--role=" + role,
                                      "--call=" + call,
                                      "--radio=air:" + folder / "air.sock",
                                      "--tun=hn0" };
    // Unlike the original, a copy stays open in the child.
    const io::FileDescriptor inherited(page ? dup(page->descriptor()) : -1);
    if (inherited)
        command.push_back(fmt::format("--web=fd:{}", inherited.get()));
    return { command, folder / (role + ".log") };
}

void show_ping(const std::string& family, const std::string& address)
{
    heading(fmt::format("{} ping from the client", family));
    if (ChildProcess({ "ping", "-n", "-c3", "-i0.4", "-w30", address }, "").wait() != 0)
        throw std::runtime_error(fmt::format("the {} ping failed", family));
}

void show_transfer(const NetworkNamespace& from, const NetworkNamespace& to)
{
    Bytes data(100'000);
    randombytes_buf(data.data(), data.size());
    heading(fmt::format("TCP transfer of {} kB from the client", data.size() / 1000));
    const Time start = Clock::now();
    const Bytes received = transfer_by_tcp(data, from, to, digipeater_ipv4);
    const double duration_s = to_seconds(Clock::now() - start);
    fmt::print("SHA-256 sent:     {}\nSHA-256 received: {}\n", sha256(data), sha256(received));
    if (received != data)
        throw std::runtime_error("the data arrived damaged");
    fmt::print("The checksums match: {:.1f} s, {:.0f} kbit/s\n", duration_s,
               8e-3 * static_cast<double>(data.size()) / duration_s);
}

/// Until interrupted.
void keep_busy(const NetworkNamespace& hill,
               const NetworkNamespace& home,
               const Pages& pages,
               const TemporaryFolder& folder)
{
    heading("The network keeps running, with traffic each way, until Ctrl-C");
    fmt::print("The digipeater's page: {}\nThe client's page:     {}\n\n"
               "To weaken the signals:\n  {} air-control {} --esn0 8\n",
               pages.digipeater->url(), pages.client->url(), for_shell(program()),
               for_shell(folder / "air.sock"));
    std::fflush(stdout);
    for (bool upload = true;; upload = !upload) {
        try {
            transfer_by_tcp(Bytes(upload ? 150'000 : 300'000), home, hill, digipeater_ipv4,
                            upload ? Direction::to_server : Direction::from_server);
        } catch (const std::runtime_error& error) {
            log("{}; trying again", error.what());
        }
        pause_for(seconds(3));
    }
}

void show_link(const DemoSettings& settings, const TemporaryFolder& folder)
{
    heading(fmt::format(
        "A digipeater and a client on a simulated channel: Es/N0 {:g} dB, carrier offset {:g} Hz",
        settings.esn0_db, settings.cfo_hz));
    const Pages pages(settings);
    const NetworkNamespace hill;
    const NetworkNamespace home;
    setenv("STATE_DIRECTORY", (folder / "").c_str(), 1); // for the leases
    ChildProcess air(settings.appended_to({ program(), "air", folder / "air.sock" }),
                     folder / "air.log");
    air.wait_for_output("listening");
    ChildProcess digipeater = start_station(hill, "digipeater", "N0DIGI", folder, pages.digipeater);
    ChildProcess client = start_station(home, "client", "N0CALL", folder, pages.client);
    digipeater.wait_for_output("is running");
    client.wait_for_output("connected to");
    fmt::print("{}", client.output());
    // Status 2 means no route: the interface is still getting its addresses.
    const auto probe = [&] {
        return ChildProcess({ "ping", "-c1", "-w1", digipeater_ipv6 }, folder / "ping.log").wait();
    };
    for (int tries = 0; tries < 100 && probe() == 2; tries++)
        pause_for(seconds(0.05));

    show_ping("IPv4", digipeater_ipv4);
    show_ping("IPv6", digipeater_ipv6);
    if (settings.web)
        keep_busy(hill, home, pages, folder);
    show_transfer(home, hill);
    heading("hamnet70 status, at the digipeater");
    hill.enter();
    ChildProcess({ program(), "status" }, "").wait();
}

void show_recording(const std::string& path, const TemporaryFolder& folder)
{
    heading("All of that was recorded. Its first frames, without polls and ends of turn:");
    ChildProcess decode({ program(), "decode", path, "--hide=turn,poll" }, folder / "decode.log");
    if (decode.wait() != 0)
        throw std::runtime_error(std::string(trim(decode.output())));
    std::istringstream lines(decode.output());
    std::string line;
    for (int shown = 0; shown < 10 && std::getline(lines, line); shown++)
        fmt::print("{}\n", line);
    fmt::print("...\n\nTo see them all, with a capture for Wireshark and a plot:\n"
               "  {} decode {} --pcap demo.pcapng --plot demo.svg\n",
               for_shell(program()), for_shell(path));
}

int demo(Options& options)
{
    DemoSettings settings;
    options
        .describe("Starts a digipeater and a client, each in a network namespace of its own, on a "
                  "simulated\n"
                  "channel, and sends pings and a TCP transfer between them. It needs no radio, "
                  "leaves the\n"
                  "machine's network alone, and leaves nothing behind but the recording\n"
                  "and its SigMF metadata.")
        .quantity("esn0", "DB", settings.esn0_db, "the channel's Es/N0")
        .quantity("cfo", "HZ", settings.cfo_hz, "its carrier offset")
        .text("record", "FILE", settings.recording, "where to leave the recording")
        .custom("web", "[[ADDRESS:]PORT]",
                "keep running, and serve the stations' web pages on this port and the next "
                "(default 8070); it then records only if asked to",
                [&](const std::string& word) { settings.web_address = word; })
        .parse();
    if (settings.recording.empty())
        throw UsageError("--record needs a file name");
    settings.web = options.given("web");
    settings.recording =
        settings.web && !options.given("record") ? fs::path() : fs::absolute(settings.recording);
    auto again = settings.appended_to({ program(), "demo" });
    if (settings.web)
        again.push_back(settings.web_address.empty() ? "--web" : "--web=" + settings.web_address);
    restart_as_root_of_own_namespaces(again);

    catch_stop_signals();
    try {
        const TemporaryFolder folder("hamnet70-demo");
        show_link(settings, folder);
        show_recording(settings.recording, folder);
    } catch (const Interrupted&) {
        if (settings.web)
            return 0;
        throw std::runtime_error("interrupted; the stations and their namespaces are gone");
    }
    return 0;
}

const CommandRegistration registration({ "demo", "Show two stations at work, with no radio",
                                         demo });

} // namespace
} // namespace gr::hamnet70::app::demo_command
