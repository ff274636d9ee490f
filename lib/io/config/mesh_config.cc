// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/config/mesh_config.h"

#include "common/require.h"
#include "common/text.h"
#include "io/config/mesh_files.h"
#include "mesh/wire/framing.h"

namespace gr::hamnet70::io {
namespace {

mesh::Mode parse_mode(std::string_view text)
{
    const std::string mode = to_lower(trim(text));
    require(mode == "licensed" || mode == "unlicensed", "mode must be licensed or unlicensed");
    return mode == "licensed" ? mesh::Mode::licensed : mesh::Mode::unlicensed;
}

mesh::RepeaterConfig repeater_config(const MeshSettings& settings)
{
    mesh::RepeaterConfig config{ .enabled = settings.repeat,
                                 .last_hint_rule = settings.last_hint_is_routed
                                                       ? mesh::LastHintRule::routed_hop
                                                       : mesh::LastHintRule::flood_checks,
                                 .bridge = settings.bridge,
                                 .min_rssi_dbm = settings.min_rssi_dbm,
                                 .min_snr_db = settings.min_snr_db,
                                 .cache_size = settings.cache_size };
    for (const std::string& region : settings.regions) {
        if (trim(region) == "*")
            config.any_region = true;
        else
            config.regions.push_back(mesh::region_code(trim(region)));
    }
    if (!settings.default_region.empty())
        config.default_region = mesh::region_code(trim(settings.default_region));
    return config;
}

} // namespace

phy::Modcod mesh_modcod(const MeshSettings& settings)
{
    const auto modcod = phy::parse_modcod(trim(settings.modcod));
    require(modcod.has_value(), "modcod must be " + phy::modcod_choices());
    return *modcod;
}

mesh::NodeConfig load_mesh_config(const MeshSettings& settings)
{
    require(!settings.key_file.empty(),
            "a key file is needed; 'hamnet70 mesh keygen FILE' makes one");
    mesh::NodeConfig config{
        .mode = parse_mode(settings.mode),
        .callsign = mesh::to_ham64(link::require_callsign("call", settings.call)),
        .flood_hops = settings.flood_hops,
        .repeater = repeater_config(settings),
        .timing =
            mesh::timing_for(settings.symbol_rate_hz, settings.turnaround_s, mesh_modcod(settings)),
        .seed = read_be(ByteView(mesh::crypto::random_key()).first(8))
    };
    config.validate();
    for (const std::string& peer : settings.peers) {
        const auto key = mesh::parse_key(trim(peer));
        require(key.has_value(), "peer '" + printable(peer) + "' is not 64 hex digits");
        config.peers.push_back(*key);
    }

    config.private_key = read_key_file(settings.key_file);
    for (const std::string& path : settings.channel_key_files)
        config.channel_keys.push_back(read_key_file(path));
    for (const std::string& name : settings.channels)
        config.channel_keys.push_back(mesh::named_channel_key(name));
    if (config.channel_keys.empty())
        config.channel_keys.push_back(mesh::named_channel_key("public"));
    return config;
}

} // namespace gr::hamnet70::io
