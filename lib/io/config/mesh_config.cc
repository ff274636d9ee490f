// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/config/mesh_config.h"

#include "common/require.h"
#include "common/text.h"
#include "io/config/mesh_files.h"
#include "mesh/wire/framing.h"

#include <algorithm>
#include <chrono>
#include <filesystem>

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
                                 .never_give_up = settings.never_give_up,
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

/// True if NAME.key or NAME, beside NAME.public or the like, holds the private half of `key`.
bool has_private_half_beside(const std::string& path, const mesh::Key& key)
{
    return std::ranges::any_of(std::array{ ".key", "" }, [&](const char* extension) {
        const auto other = std::filesystem::path(path).replace_extension(extension);
        try {
            return std::filesystem::is_regular_file(other) &&
                   mesh::crypto::ed25519_public_key(read_key_file(other)) == key;
        } catch (const std::runtime_error&) {
            return false; // It is no key file.
        }
    });
}

/// Refuses what is certainly a public key. One secret in sixteen that earlier releases or other
/// programs made merely looks like one.
void check_is_secret(const std::string& path, const mesh::Key& key, MeshSetup& setup)
{
    if (!mesh::crypto::is_public_key(key))
        return;
    const mesh::NodeConfig& config = setup.config;
    require(std::ranges::count(config.peers, key) == 0 &&
                key != mesh::crypto::ed25519_public_key(config.private_key) &&
                !has_private_half_beside(path, key),
            printable(path) + " holds a public key, where a secret one is needed");
    setup.warnings.push_back(printable(path) +
                             " may hold a public key, which is no secret; one that 'hamnet70 mesh "
                             "keygen FILE' writes never looks like one");
}

void add_channels(const MeshSettings& settings, MeshSetup& setup)
{
    mesh::NodeConfig& config = setup.config;
    const auto join = [&](const mesh::ChannelSpec& channel) {
        require(channel.key != config.private_key,
                "a channel's key is this node's private key, which no one else may have");
        config.channel_keys.push_back(channel.key);
        if (channel.open)
            config.open_channel_keys.push_back(channel.key);
        setup.channel_names.push_back(channel.name);
    };
    for (const std::string& path : settings.channel_key_files) {
        join(read_channel_key_file(path));
        check_is_secret(path, config.channel_keys.back(), setup);
    }
    for (const std::string& name : settings.channels) {
        join(mesh::parse_channel(name));
        if (mesh::parse_key_text(name) || name.ends_with(".key")) {
            setup.channel_names.back().clear(); // Names are shown, and this may be a secret.
            setup.warnings.push_back(
                "channel " + std::to_string(config.channel_keys.size() - 1) +
                " is open to all, but its name looks like a key or a key file");
        }
    }
    if (config.channel_keys.empty())
        join(mesh::parse_channel("public"));
}

} // namespace

mesh::PublicKey require_address(std::string_view parameter, std::string_view text)
{
    const auto key = mesh::parse_address(trim(text));
    require(key.has_value(),
            std::string(parameter) +
                " must be a node's address: 64 hex digits, 44 base58 digits or a umsh:n: URI");
    require(mesh::crypto::is_public_key(*key),
            std::string(parameter) + " is not a public key; is it mistyped, or a secret one?");
    return *key;
}

phy::Modcod mesh_modcod(const MeshSettings& settings)
{
    const auto modcod = phy::parse_modcod(trim(settings.modcod));
    require(modcod.has_value(), "modcod must be " + phy::modcod_choices());
    return *modcod;
}

Time unix_epoch() { return Clock::now() - std::chrono::system_clock::now().time_since_epoch(); }

MeshSetup load_mesh_setup(const MeshSettings& settings)
{
    require(!settings.key_file.empty(),
            "a key file is needed; 'hamnet70 mesh keygen FILE' makes one");
    MeshSetup setup;
    mesh::NodeConfig& config = setup.config;
    config = { .mode = parse_mode(settings.mode),
               .callsign = mesh::to_ham64(link::require_callsign("call", settings.call)),
               .flood_hops = settings.flood_hops,
               .extensions = settings.extensions,
               .repeater = repeater_config(settings),
               .timing = mesh::timing_for(settings.symbol_rate_hz, settings.turnaround_s,
                                          mesh_modcod(settings)),
               .seed = read_be(ByteView(mesh::crypto::random_key()).first(8)),
               .unix_epoch = unix_epoch() };
    config.timing.contention = settings.contention;
    config.validate();
    for (const std::string& peer : settings.peers)
        config.peers.push_back(require_address("peer", peer));

    config.private_key = read_key_file(settings.key_file);
    require(std::ranges::count(config.peers, config.private_key) == 0,
            "a peer is the same as the key file, but one must be public and the other private");
    check_is_secret(settings.key_file, config.private_key, setup);
    add_channels(settings, setup);
    return setup;
}

} // namespace gr::hamnet70::io
