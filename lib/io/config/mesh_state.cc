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

void MeshState::restore(mesh::Node& node, Time now) const
{
    d_replay.load([&](std::string_view record) { node.replay_guard().restore(record, now); });
    d_contacts.load([&](std::string_view record) { node.contacts().restore(record, now); });
    node.learn_contacts();
}

void MeshState::commit(mesh::Node& node)
{
    const auto commit_contacts = [&] {
        d_contacts.commit([&](const RecordFile::Sink& sink) { node.contacts().store(sink); },
                          false);
    };
    try {
        d_replay.commit([&](const RecordFile::Sink& sink) { node.replay_guard().store(sink); },
                        true);
    } catch (const std::runtime_error&) {
        commit_contacts(); // Or its records would pile up in memory.
        throw;
    }
    commit_contacts();
}

} // namespace gr::hamnet70::io
