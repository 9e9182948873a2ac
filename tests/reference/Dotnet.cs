using System;
using System.IO;
using System.Text;
using System.Xml;
using System.Xml.Xsl;

/// <summary>
/// Runs each line of standard input as a stylesheet, and prints its output, or "!" for an error. The argument is the
/// input. A line may also have the paths of a stylesheet and of an input, with a tab between them.
/// </summary>
static class Dotnet
{
    static XmlReader Of(string text) => XmlReader.Create(new StringReader(text));

    static void Main(string[] arguments)
    {
        var lines = new StreamReader(Console.OpenStandardInput(), Encoding.UTF8);
        using (var output = new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(false)))
        {
            for (string line; (line = lines.ReadLine()) != null;)
            {
                try
                {
                    var transform = new XslCompiledTransform();
                    var result = new StringWriter();
                    var paths = line.StartsWith("<") ? null : line.Split('\t');
                    using (var code = paths == null ? Of(line) : XmlReader.Create(paths[0]))
                    using (var input = paths == null ? Of(arguments[0]) : XmlReader.Create(paths[1]))
                    {
                        transform.Load(code, XsltSettings.Default, new XmlUrlResolver());
                        transform.Transform(input, null, result);
                    }
                    output.WriteLine(result);
                }
                catch (Exception)
                {
                    output.WriteLine("!");
                }
            }
        }
    }
}
