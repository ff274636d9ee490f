// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/config/mesh_state.h"

#include "io/config/mesh_files.h"

#include <functional>

namespace gr::hamnet70::io {

MeshState::MeshState(const std::string& key_path)
    : d_replay(beside_key(key_path, ".replay"), "hamnet70-mesh-replay", 1),
      d_contacts(beside_key(key_path, ".contacts"), "hamnet70-mesh-contacts", 1)
{
}

mesh::StateSinks MeshState::sinks()
{
    return { .replay = std::bind_front(&RecordFile::add, &d_replay),
             .contacts = std::bind_front(&RecordFile::add, &d_contacts) };
}

std::vector<std::string> MeshState::restore(mesh::Node& node, Time now)
{
    std::vector<std::string> warnings;
    if (const std::string damage = d_replay.load(
            [&](std::string_view record) { node.replay_guard().restore(record, now); });
        !damage.empty()) {
        node.replay_guard().distrust_counters();
        warnings.push_back(damage + "; each sender must now prove its frame counter");
    }
    if (const std::string damage =
            d_contacts.load([&](std::string_view record) { node.contacts().restore(record, now); });
        !damage.empty())
        warnings.push_back(damage + "; some callsigns may have to be pinned anew");
    node.learn_contacts();
    return warnings;
}

MeshState::Changes MeshState::take(mesh::Node& node)
{
    return { d_replay.take([&](const RecordFile::Sink& sink) { node.replay_guard().store(sink); }),
             d_contacts.take([&](const RecordFile::Sink& sink) { node.contacts().store(sink); }) };
}

void MeshState::write(const Changes& changes)
{
    try {
        d_replay.write(changes.replay, true);
    } catch (const std::runtime_error&) {
        d_contacts.write(changes.contacts, false);
        throw;
    }
    d_contacts.write(changes.contacts, false);
}

void MeshState::set_unix_epoch(mesh::Node& node, Time epoch, Time now)
{
    node.replay_guard().set_unix_epoch(epoch);
    node.contacts().set_unix_epoch(epoch, now);
    d_replay.start_afresh();
    d_contacts.start_afresh();
}

} // namespace gr::hamnet70::io
