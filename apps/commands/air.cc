// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/band_options.h"
#include "cli/stop_signals.h"
#include "common/require.h"
#include "io/air/air_server.h"
#include "io/air/air_settings.h"

#include <fcntl.h>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

using Type = io::AirMessage::Type;

/// Unbuffered, so that the file can be decoded while it grows.
class Recording
{
public:
    explicit Recording(std::string path)
        : d_path(std::move(path)),
          d_file(::open(d_path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666))
    {
        if (!d_file)
            io::throw_errno("cannot write " + d_path);
    }

    void operator()(phy::SampleView samples) const
    {
        for (auto rest = std::as_bytes(samples); !rest.empty();) {
            const ssize_t written = ::write(d_file.get(), rest.data(), rest.size());
            if (written < 0)
                io::throw_errno("cannot write " + d_path);
            rest = rest.subspan(static_cast<size_t>(written));
        }
    }

private:
    std::string d_path;
    io::FileDescriptor d_file;
};

int run_air(Options& options)
{
    std::string socket;
    std::string record_path;
    sim::AirConditions conditions;
    double symbol_rate_hz = phy::default_symbol_rate_hz;
    uint32_t seed = 1;
    options
        .describe("Runs a shared half-duplex channel of IQ samples in real time, until "
                  "interrupted.\nStations join it with --radio air:SOCKET. With --radio "
                  "air:SOCKET,position=N\nthey hear only those at most one position away.\n\n"
                  "  hamnet70 air /tmp/air.sock --esn0 15 --cfo 2k --record air.cf32\n"
                  "  hamnet70 air /tmp/air.sock --carrier 21.3k,10 --fm=-25k,6 --impulses 100,25")
        .positional("SOCKET", socket)
        .quantity("esn0", "DB", conditions.esn0_db, "Es/N0 of every burst")
        .quantity("cfo", "HZ", conditions.cfo_hz, "carrier offset of every burst")
        .text("record", "FILE", record_path, "write all that airs as cf32, 4 samples a symbol")
        .quantity("symbol-rate", "HZ", symbol_rate_hz, "symbols a second")
        .integer("seed", "N", seed, "seed of the noise, interference and fading");
    add_band_options(options, conditions);
    options.parse();

    const int stop_fd = catch_stop_signals();
    io::AirServer server(socket, sim::AirMixer(symbol_rate_hz, conditions, seed));
    // Opened second, so that a channel which is already running keeps its recording.
    std::optional<Recording> recording;
    if (!record_path.empty())
        recording.emplace(record_path);

    fmt::print(stderr, "air: listening on {}, Es/N0 {:g} dB, carrier offset {:g} Hz\n", socket,
               conditions.esn0_db, conditions.cfo_hz);
    server.run(stop_fd, recording ? io::AirServer::Recorder(std::cref(*recording)) : nullptr);
    const io::AirServerCounters& counters = server.counters();
    fmt::print(stderr, "air: {} bursts, {} samples lost by slow stations, {} stations refused\n",
               counters.bursts, counters.samples_unread, counters.stations_refused);
    return 0;
}

void change(io::AirConnection& channel,
            Type setting,
            std::optional<double> value,
            phy::SampleView more = {})
{
    if (!value)
        return;
    channel.send(setting, *value, more);
    if (!channel.receive(seconds(20)))
        throw std::runtime_error("the channel does not answer");
}

constexpr std::array band_settings{ std::pair{ "carrier", Type::set_carriers },
                                    std::pair{ "fm", Type::set_voices },
                                    std::pair{ "impulses", Type::set_impulses },
                                    std::pair{ "fading", Type::set_fading } };

int run_air_control(Options& options)
{
    std::string socket;
    std::optional<double> loss_db;
    std::optional<double> esn0_db;
    std::optional<double> cfo_hz;
    std::optional<double> drop_samples;
    sim::AirConditions band;
    options
        .describe(
            "Changes the channel that 'hamnet70 air' runs on the socket.\n\n"
            "  hamnet70 air-control /tmp/air.sock --loss 100    fade out\n"
            "  hamnet70 air-control /tmp/air.sock --loss 0      and back in\n"
            "  hamnet70 air-control /tmp/air.sock --carrier 21.3k,10 --fm off\n\n"
            "What is not named stays as it is. Carriers or FM signals replace all of their kind.")
        .positional("SOCKET", socket)
        .quantity("loss", "DB", loss_db, "weaken every burst; the noise stays")
        .quantity("esn0", "DB", esn0_db, "Es/N0 of every burst, before that loss")
        .quantity("cfo", "HZ", cfo_hz, "carrier offset of every burst")
        .quantity("drop", "SAMPLES", drop_samples, "every station loses so many, unannounced");
    add_band_options(options, band);
    options.parse();
    const auto is_given = [&](const auto& setting) { return options.given(setting.first); };
    require(loss_db || esn0_db || cfo_hz || drop_samples ||
                std::any_of(band_settings.begin(), band_settings.end(), is_given),
            "give --loss, --esn0, --cfo, --drop, --carrier, --fm, --impulses or --fading");
    require_range("drop", drop_samples.value_or(0), 0, io::AirServer::max_drop_samples);

    io::AirConnection channel(socket);
    sim::check_conditions({ esn0_db.value_or(0), cfo_hz.value_or(0), loss_db.value_or(0),
                            band.interference, band.fading },
                          channel.sample_rate_hz());
    change(channel, Type::set_loss, loss_db);
    change(channel, Type::set_esn0, esn0_db);
    change(channel, Type::set_cfo, cfo_hz);
    change(channel, Type::drop, drop_samples);
    for (const auto& [name, type] : band_settings)
        if (options.given(name))
            change(channel, type, 0, io::pack_air_setting(type, band));
    return 0;
}

const CommandRegistration air({ "air", "Run a simulated radio channel for stations", run_air });
const CommandRegistration
    air_control({ "air-control", "Fade or disturb a running simulated channel", run_air_control });

} // namespace
} // namespace gr::hamnet70::app
