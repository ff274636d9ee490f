// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "cli/stop_signals.h"
#include "common/text.h"
#include "demo/child_process.h"
#include "demo/tcp_transfer.h"

#include <filesystem>
#include <fmt/core.h>
#include <sodium/crypto_hash_sha256.h>
#include <sodium/randombytes.h>
#include <sstream>

namespace gr::hamnet70::app {
namespace {

namespace fs = std::filesystem;

constexpr const char* digipeater_ipv4 = "10.70.0.1";
constexpr const char* digipeater_ipv6 = "fd70::1";

struct DemoSettings {
    double esn0_db = 18;
    double cfo_hz = 5000;
    std::string recording = "hamnet70-demo.cf32";

    /// As the options that both `demo` and `air` take.
    std::vector<std::string> appended_to(std::vector<std::string> command) const
    {
        command.insert(command.end(), { fmt::format("--esn0={}", esn0_db),
                                        fmt::format("--cfo={}", cfo_hz), "--record=" + recording });
        return command;
    }
};

class TemporaryFolder
{
public:
    TemporaryFolder() : d_path((fs::temp_directory_path() / "hamnet70-demo-XXXXXX").string())
    {
        if (mkdtemp(d_path.data()) == nullptr)
            io::throw_errno("cannot make " + d_path);
    }
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;
    ~TemporaryFolder()
    {
        std::error_code ignored;
        fs::remove_all(d_path, ignored);
    }

    std::string operator/(const std::string& name) const { return d_path + "/" + name; }

private:
    std::string d_path;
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
                           const TemporaryFolder& folder)
{
    network.enter();
    return { { program(), "station", "--role", role, "--call", call, "--radio",
               "air:" + folder / "air.sock", "--tun", "hn0" },
             folder / (role + ".log") };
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

void show_link(const DemoSettings& settings, const TemporaryFolder& folder)
{
    heading(fmt::format(
        "A digipeater and a client on a simulated channel: Es/N0 {:g} dB, carrier offset {:g} Hz",
        settings.esn0_db, settings.cfo_hz));
    const NetworkNamespace hill;
    const NetworkNamespace home;
    setenv("STATE_DIRECTORY", (folder / "").c_str(), 1); // for the leases
    ChildProcess air(settings.appended_to({ program(), "air", folder / "air.sock" }),
                     folder / "air.log");
    air.wait_for_output("listening");
    ChildProcess digipeater = start_station(hill, "digipeater", "N0DIGI", folder);
    ChildProcess client = start_station(home, "client", "N0CALL", folder);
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
    show_transfer(home, hill);
    heading("hamnet70 status, at the digipeater");
    hill.enter();
    ChildProcess({ program(), "status" }, "").wait();
}

void show_recording(const std::string& path, const TemporaryFolder& folder)
{
    heading("All of that was recorded. Its first frames:");
    ChildProcess decode({ program(), "decode", path, "--rate=400k" }, folder / "decode.log");
    if (decode.wait() != 0)
        throw std::runtime_error(std::string(trim(decode.output())));
    std::istringstream lines(decode.output());
    std::string line;
    for (int shown = 0; shown < 10 && std::getline(lines, line); shown++)
        fmt::print("{}\n", line);
    fmt::print("...\n\nTo see them all, with a capture for Wireshark and a plot:\n"
               "  {} decode {} --rate 400k --pcap demo.pcapng --plot demo.svg\n",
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
                  "machine's network alone, and leaves nothing behind but the recording.")
        .quantity("esn0", "DB", settings.esn0_db, "the channel's Es/N0")
        .quantity("cfo", "HZ", settings.cfo_hz, "its carrier offset")
        .text("record", "FILE", settings.recording, "where to leave the recording")
        .parse();
    if (settings.recording.empty())
        throw UsageError("--record needs a file name");
    settings.recording = fs::absolute(settings.recording);
    restart_as_root_of_own_namespaces(settings.appended_to({ program(), "demo" }));

    catch_stop_signals();
    try {
        const TemporaryFolder folder;
        show_link(settings, folder);
        show_recording(settings.recording, folder);
    } catch (const Interrupted&) {
        throw std::runtime_error("interrupted; the stations and their namespaces are gone");
    }
    return 0;
}

const CommandRegistration registration({ "demo", "Show two stations at work, with no radio",
                                         demo });

} // namespace
} // namespace gr::hamnet70::app
