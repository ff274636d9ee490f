# Written by source/make_blocks.py from source/mesh.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/mesh_node.h as its documentation.
id: hamnet70_mesh_node
label: Mesh Node
category: '[Hamnet70]/Mesh'
parameters:
- {id: key_file, label: Key File, dtype: file_open, default: node.key}
- {id: call, label: Callsign, dtype: string, default: N0CALL}
- id: mode
  label: Mode
  dtype: enum
  options: [licensed, unlicensed]
  option_labels: [Licensed (no encryption), Unlicensed (encrypted)]
- {id: flood_hops, label: Flood Hops, dtype: int, default: '5'}
- {id: channels, dtype: raw, default: '[]', hide: part, label: Open Channels}
- {id: channel_key_files, dtype: raw, default: '[]', hide: part, label: Channel Key Files}
- {id: peers, dtype: raw, default: '[]', hide: part, label: Peers}
- id: announce
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  label: Beacon on Start
  hide: part
- id: extensions
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  label: Extensions
  hide: part
- id: repeat
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  label: Repeat
  category: Repeater
- {id: regions, dtype: raw, default: '[]', hide: part, category: Repeater, label: Regions}
- {id: default_region, category: Repeater, hide: part, label: Default Region, dtype: string}
- id: bridge
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Repeater
  hide: part
  label: Bridge
- {id: min_snr, category: Repeater, hide: part, dtype: raw, default: None, label: Minimum SNR (dB)}
- {id: rssi_offset, category: Repeater, hide: part, dtype: raw, default: None, label: RSSI Offset (dB)}
- {id: min_rssi, category: Repeater, hide: part, dtype: raw, default: None, label: Minimum RSSI (dBm)}
- id: last_hint_is_routed
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Goes on to the flood checks, Is a routed hop (later UMSH)]
  category: Repeater
  hide: part
  label: Last Hint
- id: never_give_up
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Repeater
  hide: part
  label: Never Give Up
- {id: contention, category: Repeater, hide: part, label: Contention, dtype: real, default: '50'}
- {id: cache_size, category: Repeater, hide: part, label: Duplicate Cache, dtype: int, default: '256'}
- {id: symbol_rate, label: Symbol Rate (Hz), dtype: real, default: 100e3, category: Radio, hide: part}
- {id: turnaround, category: Radio, dtype: real, hide: part, label: Turnaround (s), default: '0.04'}
- {id: reply_delay, category: Radio, dtype: real, hide: part, label: Reply Delay (s), default: '0.01'}
- id: modcod
  category: Radio
  dtype: string
  hide: part
  label: MODCOD
  default: qpsk
  options: [qpsk, 16qam, qpsk-1/4, qpsk-3/10, qpsk-3/8, qpsk-4/9, qpsk-1/2, qpsk-3/5, qpsk-2/3, qpsk-3/4,
    16qam-4/9, 16qam-1/2, 16qam-4/7, 16qam-2/3, 16qam-3/4, 16qam-5/6, 64qam-3/5, 64qam-2/3, 64qam-3/4,
    64qam-5/6, 256qam-2/3, 256qam-5/7, 256qam-7/9, 256qam-5/6, 256qam-7/8]
inputs:
- {id: frame_in, domain: message}
- {id: activity, domain: message, optional: true}
- {id: send, domain: message, optional: true}
outputs:
- {id: frame_out, domain: message}
- {id: received, domain: message, optional: true}
- {id: report, domain: message, optional: true}
- {id: text, domain: message, optional: true}
asserts: ['${ 1 <= len(call) <= 12 }', '${ 0 <= flood_hops <= 15 }', '${ 32 <= cache_size <= 65536 }',
  '${ min_rssi is None or rssi_offset is not None }', '${ 1 <= contention <= 1000 }', '${ symbol_rate
    > 0 }', '${ 0 <= turnaround <= 10 }', '${ 0 <= reply_delay <= 1 }']
flags: [python]
templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.mesh_node(
        key_file=${key_file},
        call=${call},
        mode="${mode}",
        flood_hops=${flood_hops},
        channels=${channels},
        channel_key_files=${channel_key_files},
        peers=${peers},
        announce=${announce},
        extensions=${extensions},
        repeat=${repeat},
        regions=${regions},
        default_region=${default_region},
        bridge=${bridge},
        min_snr=${min_snr},
        rssi_offset=${rssi_offset},
        min_rssi=${min_rssi},
        last_hint_is_routed=${last_hint_is_routed},
        never_give_up=${never_give_up},
        contention=${contention},
        cache_size=${cache_size},
        symbol_rate=${symbol_rate},
        turnaround=${turnaround},
        reply_delay=${reply_delay},
        modcod=${modcod})
file_format: 1
