// The other half of the partial classes in awkward.sync, as a game would write it.
namespace My.Game
{
    public struct Ticket { public int number; }

    public partial class Pilot
    {
        partial void OnCmdLaunch(int @event, int sender, Mirror.NetworkConnectionToClient sender_) => System.Console.WriteLine("    launched");
        partial void Hurt(int oldValue, int newValue) { }
        partial void OnCargoChanged(Mirror.SyncList<Crate>.Operation operation, int index, Crate item) => System.Console.WriteLine($"    cargo {operation} {index} {item.weight}");
        partial void OnRanksChanged(Mirror.SyncDictionary<string, Rank>.Operation operation, string key, Rank item) => System.Console.WriteLine($"    ranks {operation} {key} {item}");
        partial void OnSeenChanged(Mirror.SyncSortedSet<int>.Operation operation, int item) => System.Console.WriteLine("    seen, which has no initial hook");
        partial void OnWordsChanged(Mirror.SyncSortedSet<string>.Operation operation, string item) => System.Console.WriteLine($"    words {operation} {item}");

        // Stands for a joiner: Mirror fills the collections in silence.
        public void Join()
        {
            cargo.Add(new Crate { weight = 7 });
            ranks.Add("ann", Rank.Captain);
            seen.Add(1);
            words.UnionWith(new[] { "b", "B", "a", "A" });
            OnDeserialize(null, false);
            OnDeserialize(null, true);
        }
    }
}
