"""The one place where points and shapes are split into sets: by key, parcel and gap."""
