// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kiss/kiss_port.h"
#include "radio/radio.h"
#include "service/tap.h"
#include "station/station_settings.h"
#include "station/status_socket.h"
#include "web/site/site.h"

#include <gnuradio/hamnet70/pcap_sink.h>
#include <gnuradio/hamnet70/station.h>

namespace gr::hamnet70::app {

/// The public blocks, connected as a user would in GRC, with the sockets around them.
class StationService final : public Service
{
public:
    /// Starts the radio. `read_again` gives the settings for a reload.
    StationService(const StationSettings& settings, std::function<StationSettings()> read_again);

private:
    void tick() override;
    uint64_t progress() override { return d_radio.progress(); }
    std::string status() override;
    void reload() override;
    void stop() override { d_mac->shut_down(); }
    bool has_stopped() override { return d_mac->finished(); }

    mac_config fitted_to_radio(const StationSettings& settings) const;
    void serve_kiss(const ListenAddress& address);
    bool has_room_for_datagram();
    /// What `hamnet70 status` is told. The page's thread calls it too.
    web::Json report() const;

    const StationSettings d_first;
    StationSettings d_last;
    const std::function<StationSettings()> d_read_again;
    std::optional<Listener> d_listener;
    Radio d_radio;
    station::sptr d_station;
    mac::sptr d_mac;
    tun::sptr d_tun;
    StatusServer d_status;
    pcap_sink::sptr d_capture;
    std::shared_ptr<Tap> d_datagrams;
    std::optional<KissPort> d_kiss;
    uint64_t d_datagrams_given = 0;  ///< as the MAC's counters will have it when they have all gone
    std::optional<web::Site> d_site; ///< last, as its thread uses the others
};

} // namespace gr::hamnet70::app
