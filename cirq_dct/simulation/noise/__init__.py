"""From a profile and a schedule to channels in time order."""
