# What the other files here refer to. make_blocks.py explains the format.
shared:
- &no_or_yes {dtype: bool, default: 'False', options: ['False', 'True'], option_labels: ['No', 'Yes']}
- &yes_or_no {<<: *no_or_yes, default: 'True'}
- &sample_rate {id: sample_rate, label: Sample Rate (Hz), dtype: real, default: samp_rate}
- &symbol_rate {id: symbol_rate, label: Symbol Rate (Hz), dtype: real, default: 100e3}
- &offset {id: offset, label: Offset (Hz), dtype: real, default: '0', live: true,
           hide: "${ 'none' if offset else 'part' }"}
# GRC shows a failed assertion as it is written, so its comment tells the user what to do.
- &enough_samples '${ sample_rate >= 2 * symbol_rate  # Set the variable samp_rate to 400e3, or
    Sample Rate to at least twice the Symbol Rate }'

# A MODCOD is text, so that a QT GUI Chooser can stand in for the list.
- &ldpc_modcods [qpsk-1/4, qpsk-3/10, qpsk-3/8, qpsk-4/9, qpsk-1/2, qpsk-3/5, qpsk-2/3, qpsk-3/4,
    16qam-4/9, 16qam-1/2, 16qam-4/7, 16qam-2/3, 16qam-3/4, 16qam-5/6, 64qam-3/5, 64qam-2/3,
    64qam-3/4, 64qam-5/6, 256qam-2/3, 256qam-5/7, 256qam-7/9, 256qam-5/6, 256qam-7/8]
- &modcods [qpsk, 16qam, *ldpc_modcods]

