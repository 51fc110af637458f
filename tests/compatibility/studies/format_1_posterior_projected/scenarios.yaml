as_it_was: {}
fewer_contacts: {aSI: {times: 0.8}}
few_seeds: {infected: 20}
