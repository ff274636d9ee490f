// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/band_options.h"
#include "common/require.h"
#include "io/air/air_server.h"
#include "io/air/air_settings.h"
#include "io/file/output_file.h"
#include "io/recording/sigmf_writer.h"
#include "service/output.h"
#include "service/service.h"
#include "service/worker.h"

#include <fmt/core.h>

namespace gr::hamnet70::app::air_command {
namespace {

using Type = io::AirMessage::Type;

class AirService final : public Service
{
public:
    AirService(const std::string& socket, sim::AirMixer mixer)
        : Service(Hangup::stops), d_server(socket, std::move(mixer))
    {
    }

    /// The file can be decoded while it grows.
    void record_to(const std::string& path) { d_recording.emplace(path); }

    /// False if the recording was cut short.
    bool serve()
    {
        d_worker.emplace([this](Worker& worker) {
            d_server.run(worker.descriptor(), [this](phy::SampleView samples) { record(samples); });
        });
        run();
        d_worker.reset();
        const io::AirServerCounters& counters = d_server.counters();
        log("air: {} bursts, {} samples lost by slow stations, {} stations refused",
            counters.bursts, counters.samples_unread, counters.stations_refused);
        return d_recording_is_whole;
    }

private:
    void record(phy::SampleView samples)
    {
        d_samples += samples.size();
        if (!d_recording || !d_recording_is_whole)
            return;
        try {
            d_recording->write(
                ByteView(reinterpret_cast<const uint8_t*>(samples.data()), samples.size_bytes()));
            d_recording->flush();
        } catch (const std::runtime_error& error) {
            log("air: {}; the recording ends here", error.what());
            d_recording_is_whole = false;
        }
    }

    void tick() override
    {
        if (d_worker->has_ended())
            finish();
    }
    uint64_t progress() override { return d_samples; }
    std::string status() override { return "listening"; }

    io::AirServer d_server;
    std::optional<io::OutputFile> d_recording;
    bool d_recording_is_whole = true;
    std::atomic<uint64_t> d_samples = 0;
    std::optional<Worker> d_worker;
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
                  "air:SOCKET,position=N\nthey hear only those at most one position away. "
                  "Likewise, loss=DB gives a station a\n"
                  "path loss, ppm=PPM a crystal that is off, and bits=8 a coarse converter.\n\n"
                  "  hamnet70 air /tmp/air.sock --esn0 15 --cfo 2k --record air.cf32\n"
                  "  hamnet70 air /tmp/air.sock --carrier 21.3k,10 --fm=-25k,6 --impulses 100,25\n"
                  "  hamnet70 air /tmp/air.sock --esn0 20 --terrain hills,50 --dmr 12k,0")
        .positional("SOCKET", socket)
        .quantity("esn0", "DB", conditions.esn0_db, "Es/N0 of every burst")
        .quantity("cfo", "HZ", conditions.cfo_hz, "carrier offset of every burst")
        .text("record", "FILE", record_path, "write all that airs as cf32, 4 samples a symbol")
        .quantity("symbol-rate", "HZ", symbol_rate_hz, "symbols a second")
        .integer("seed", "N", seed, "seed of the noise, interference, fading and places");
    add_band_options(options, conditions);
    options.parse();

    AirService service(socket, sim::AirMixer(symbol_rate_hz, conditions, seed));
    // Opened second, so that a channel which is already running keeps its recording.
    if (!record_path.empty()) {
        service.record_to(record_path);
        io::describe_raw_recording(record_path, { sim::air_samples_per_symbol * symbol_rate_hz });
    }
    log("air: listening on {}, Es/N0 {:g} dB, carrier offset {:g} Hz", socket, conditions.esn0_db,
        conditions.cfo_hz);
    return service.serve() ? 0 : 1;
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

constexpr std::array band_settings{
    std::pair{ "carrier", Type::set_carriers },  std::pair{ "fm", Type::set_voices },
    std::pair{ "dmr", Type::set_dmr_stations },  std::pair{ "terrain", Type::set_terrain },
    std::pair{ "impulses", Type::set_impulses }, std::pair{ "fading", Type::set_fading },
    std::pair{ "stalls", Type::set_stalls }
};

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
            "What is not named stays as it is. Carriers, FM or DMR replace all of their kind.")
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
            "give --loss, --esn0, --cfo, --drop, --carrier, --fm, --dmr, --impulses, "
            "--terrain, --fading or --stalls");
    require_range("drop", drop_samples.value_or(0), 0, io::AirServer::max_drop_samples);

    io::AirConnection channel(socket);
    sim::check_conditions({ esn0_db.value_or(0), cfo_hz.value_or(0), loss_db.value_or(0),
                            band.interference, band.fading, band.stalls, band.multipath },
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
} // namespace gr::hamnet70::app::air_command
