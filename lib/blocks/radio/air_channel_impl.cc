// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/air_channel.h>

#include "blocks/radio/default_air_socket.h"
#include "common/require.h"
#include "io/air/air_server.h"
#include "io/file/temporary_folder.h"

#include <gnuradio/logger.h>
#include <mutex>
#include <sys/eventfd.h>
#include <thread>

namespace gr::hamnet70 {
namespace {

using ChannelFolder = std::optional<io::TemporaryFolder>;

/// The folder goes when the program ends, even if the channel is still there. In GRC it is, since
/// a probe's thread holds on to the flowgraph.
std::shared_ptr<ChannelFolder> make_channel_folder()
{
    static struct Made {
        ~Made()
        {
            for (const auto& entry : folders)
                if (const auto folder = entry.lock())
                    folder->reset();
        }
        std::mutex mutex;
        std::vector<std::weak_ptr<ChannelFolder>> folders;
    } made;

    auto folder = std::make_shared<ChannelFolder>(std::in_place, "hamnet70-air");
    const std::lock_guard lock(made.mutex);
    std::erase_if(made.folders, [](const auto& entry) { return entry.expired(); });
    made.folders.push_back(folder);
    return folder;
}

class air_channel_impl final : public air_channel
{
public:
    air_channel_impl(double symbol_rate_hz, const std::string& socket)
        : d_folder(socket.empty() ? make_channel_folder() : nullptr),
          d_socket(d_folder ? d_folder->value() / "air.sock" : socket),
          d_pause(::eventfd(0, EFD_CLOEXEC)),
          d_server(d_socket, sim::AirMixer(symbol_rate_hz, {}, std::random_device()()))
    {
        if (!d_pause)
            io::throw_errno("cannot run the simulated channel");
        resume();
    }

    ~air_channel_impl() override { pause(); }

    std::string socket() const override { return d_socket; }

    void set_esn0(double esn0) override
    {
        change([&](sim::AirConditions& conditions) { conditions.esn0_db = esn0; });
    }

    void set_cfo(double cfo) override
    {
        change([&](sim::AirConditions& conditions) { conditions.cfo_hz = cfo; });
    }

    void set_interferer(const std::string& kind, double offset, double level) override
    {
        require(kind == "off" || kind == "carrier" || kind == "fm",
                "the interferer must be off, carrier or fm");
        change([&](sim::AirConditions& conditions) {
            conditions.interference = {};
            if (kind == "carrier")
                conditions.interference.carriers.push_back({ offset, level });
            if (kind == "fm")
                conditions.interference.voices.push_back({ offset, level });
        });
    }

private:
    /// The server knows no threads, so it stands still for the change. No sample is lost.
    void change(const std::function<void(sim::AirConditions&)>& edit)
    {
        const std::lock_guard lock(d_mutex);
        sim::AirMixer& mixer = d_server.mixer();
        pause();
        try {
            sim::AirConditions conditions = mixer.conditions();
            edit(conditions);
            mixer.set_conditions(conditions);
        } catch (...) {
            resume();
            throw;
        }
        resume();
    }

    void resume()
    {
        d_thread = std::thread([this] {
            try {
                d_server.run(d_pause.get(), nullptr);
            } catch (const std::exception& error) {
                gr::logger("air_channel").error("{:s}", error.what());
            }
        });
    }

    void pause()
    {
        ::eventfd_write(d_pause.get(), 1);
        d_thread.join();
        eventfd_t ignored = 0;
        ::eventfd_read(d_pause.get(), &ignored);
    }

    const std::shared_ptr<ChannelFolder> d_folder;
    const std::string d_socket;
    const io::FileDescriptor d_pause;
    io::AirServer d_server;
    std::mutex d_mutex;
    std::thread d_thread;
};

std::mutex newest_channel_mutex;
std::weak_ptr<air_channel> newest_channel;

} // namespace

std::string default_air_socket()
{
    const std::lock_guard lock(newest_channel_mutex);
    const auto channel = newest_channel.lock();
    return channel ? channel->socket() : "/tmp/air.sock";
}

air_channel::sptr air_channel::make(double symbol_rate, const std::string& socket)
{
    auto channel = std::make_shared<air_channel_impl>(symbol_rate, socket);
    const std::lock_guard lock(newest_channel_mutex);
    newest_channel = channel;
    return channel;
}

} // namespace gr::hamnet70
